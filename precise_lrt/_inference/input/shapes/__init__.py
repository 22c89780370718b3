"""Stage 4: from columns to wide data, long data, a matrix or a table of means."""
