"""How far an approximation is from a law: Δ, Δ1 and the largest error."""
