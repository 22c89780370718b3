"""Enclosures in ball arithmetic. docs/proofs.md derives each bound, under its number."""
