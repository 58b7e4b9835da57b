"""Text to tree and back. No mathematics."""
