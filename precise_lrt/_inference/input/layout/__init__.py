"""Stage 2, from rows to names and a body of observations."""
