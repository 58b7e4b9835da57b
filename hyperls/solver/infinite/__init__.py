"""Infinite sums: telescoping, partial fractions and the classical summation theorems."""
