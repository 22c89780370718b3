"""What all parts share: limits, numbers, docstrings, output and long runs. No statistics."""
