"""Files, data frames and arrays, as one table of named columns."""
