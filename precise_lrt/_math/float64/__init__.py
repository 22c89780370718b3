"""Exact distributions and statistics for NumPy arrays, in float64."""
