"""Recomputing the papers' tables. Only this package knows each paper's own conventions."""
