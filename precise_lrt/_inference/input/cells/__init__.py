"""Classifying and parsing cells, one at a time or a whole column at once."""
