"""Derivations and proofs with sympy, as a check on the engine and on the papers."""
