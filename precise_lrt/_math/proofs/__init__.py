"""Proved enclosures in ball arithmetic. "Bound n" is the numbered bound in docs/proofs.md."""
