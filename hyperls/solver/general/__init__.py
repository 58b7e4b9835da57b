"""General algebra: polynomials, matrices, equations, calculus and plots."""
