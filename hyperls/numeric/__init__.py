"""Values of formulas at points, exact or enclosed. Shares no logic with the provers."""
