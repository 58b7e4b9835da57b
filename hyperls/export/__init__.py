"""A checked document as LaTeX or HTML."""
