"""Closed forms of sequences that satisfy a recurrence, and the commands on recurrences."""
