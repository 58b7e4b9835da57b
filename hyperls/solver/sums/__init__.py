"""Commands and questions on terms and on sums, ordinary and q."""
