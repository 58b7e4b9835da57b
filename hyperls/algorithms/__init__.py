"""Searches that return certificates. They prove nothing by themselves."""
