"""The near-exact and the classical approximations of any law."""
