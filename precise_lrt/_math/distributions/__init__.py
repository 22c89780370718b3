"""The interface of all distributions, the oracle, and sums of Gamma variables."""
