"""From observations, or from given matrices, to exact sums of squares, and then to W."""
