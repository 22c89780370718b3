"""W in float64 for a whole stack of covariance matrices at once, behind `arrays.w`."""
