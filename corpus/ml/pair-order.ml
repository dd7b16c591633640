# The right half of a pair runs first.
@expect value 5
@events output 2, output 1
fst (output 1 + 5, output 2)
