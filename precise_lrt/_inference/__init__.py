"""From data to a result: reading a table, summing it exactly, and testing a hypothesis."""
