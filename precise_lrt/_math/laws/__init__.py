"""The null law of a statistic as exact data: its moments and its splits, in rational numbers.

A law has no precision and computes no probability. The distributions do that.
"""
