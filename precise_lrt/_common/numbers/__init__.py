"""Numbers: reading them exactly, working with them at a set precision, and printing them."""
