"""Hovers, actions and the other editor features, as plain records."""
