"""Distributions under an alternative: the null transform times a series of positive parts."""
