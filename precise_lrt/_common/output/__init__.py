"""Output: tables as text, and files that are written completely or not at all."""
