"""Factorial and repeated-measures studies: the tests of each effect, and their power."""
