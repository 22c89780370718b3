"""Checking other programs against the oracle."""
