"""Rational functions, linear systems and operators over FLINT. No text."""
