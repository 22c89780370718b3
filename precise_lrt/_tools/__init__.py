"""The tools on top: power, derivations, the papers' tables, grading and reports."""
