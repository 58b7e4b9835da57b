"""Definite integrals: convergence, closed forms, recurrences and differential equations."""
