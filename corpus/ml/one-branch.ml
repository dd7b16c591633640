# case runs only the branch that it takes.
@expect value 2
@events output 4
case inr 4 of inl x -> output 1 | inr y -> output y + 2
