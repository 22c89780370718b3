"""Writing tables, and the journals of long runs."""
