"""One file for each hypothesis, with all that is particular to it, and the registry of them."""
