# One length for a list of numbers and a list of lists: 2 + 1.
@expect value 3
let length = rec length l = match l with nil -> 0 | x :: rest -> 1 + length rest in
length (7 :: 8 :: nil) + length (nil :: nil)
