"""One test at many places, from raw data in float64: what stands behind `arrays.test`."""
