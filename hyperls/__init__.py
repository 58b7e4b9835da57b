"""hyperls proves identities for sums, integrals and q-series."""
