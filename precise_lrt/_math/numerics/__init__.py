"""Precision handling, the Gamma kernel, quadrature and roots. Knows no statistics."""
