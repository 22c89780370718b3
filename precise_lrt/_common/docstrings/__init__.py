"""The text that many docstrings share, and the decorator that fills it in."""
