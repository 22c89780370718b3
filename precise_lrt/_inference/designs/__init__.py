"""Factorial and repeated-measures MANOVA: the tests of every effect of a study.

`study` reads the data, `between` and `within` build the two halves of the model, `analysis` tests
each effect, and `result` holds and prints the tests.
"""
