"""Linear algebra on exact rational matrices, with bounded errors. It knows nothing of data."""
