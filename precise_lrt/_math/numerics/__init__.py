"""Numerical methods: products of Gamma functions, Laplace inversion, series and quadrature.

Nothing here knows any statistics. M(s) = E[exp(−sW)] is always the Laplace transform of a variable
W ≥ 0, and K = log M. Errors are often measured in nats, that is, as natural logarithms.
"""
