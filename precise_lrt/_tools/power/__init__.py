"""Power and sample size, for a single test or for each effect of a design."""
