# One function at two types.
@expect value 3
let id = fun x -> x in (id id) (id 3)
