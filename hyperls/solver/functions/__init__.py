"""Functions of a continuous variable: differential equations, power series and identities."""
