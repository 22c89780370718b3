"""The exact distribution for NumPy arrays: interpolants of the oracle, accurate in float64.

`sampling` evaluates the oracle, `pieces` fits Chebyshev interpolants to it, and `grid` resamples
those for speed. `curves` joins the three, and `distribution` is the public class.
"""
