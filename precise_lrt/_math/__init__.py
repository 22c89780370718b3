"""The mathematics: from the law of a statistic to its distributions, at any precision.

Nothing here reads data or knows a hypothesis.
"""
