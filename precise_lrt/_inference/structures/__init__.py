"""Covariance structures that users write down: patterns of equal entries, and path models."""
