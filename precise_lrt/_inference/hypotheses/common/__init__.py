"""What the files of the hypotheses are written in: their description, notation and patterns."""
