"""Stage 2: from rows to column names and a body of observations."""
