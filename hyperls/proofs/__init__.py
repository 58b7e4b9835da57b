"""Checks certificates, boundary terms, initial values and convergence."""
