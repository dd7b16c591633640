# `ref nil` is no value, so it is not generalised. At one type it may be used.
@expect value 4
let r = ref nil in r := (4 :: nil); match !r with nil -> 0 | x :: rest -> x
