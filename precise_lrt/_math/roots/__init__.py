"""Pillai's trace, the Hotelling-Lawley trace and Roy's largest root: the other MANOVA statistics.

They are functions of the roots of H(E + H)⁻¹. Their moments are not products of Gamma functions,
so they have laws and methods of their own. docs/roots.md states the mathematics.
"""
