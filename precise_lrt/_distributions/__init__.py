"""The oracle, the approximations and the distances between them. Knows no hypothesis by name."""
