# A recursion over a list.
@expect value 6
(rec sum l = match l with nil -> 0 | x :: rest -> x + sum rest) (1 :: 2 :: 3 :: nil)
