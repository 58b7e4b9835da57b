"""Answers one statement: picks the searches and proofs, and words the outcome."""
