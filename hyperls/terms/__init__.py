"""Normal forms of formulas: hypergeometric terms and their combinations."""
