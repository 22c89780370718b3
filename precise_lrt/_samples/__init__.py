"""Statistics from data, in exact arithmetic."""
