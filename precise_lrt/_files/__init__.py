"""Reading tables as people save them, and writing tables and the journals of long runs."""
