"""The papers' tables. Only this package knows a paper's own conventions."""
