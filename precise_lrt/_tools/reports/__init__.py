"""Generated tables and pages."""
