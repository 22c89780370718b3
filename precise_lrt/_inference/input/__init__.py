"""Reading users' files, frames and arrays as exact numbers. docs/files.md states every rule.

Data move one way, through four stages:

1. `formats`: from bytes to rows of cells.
2. `layout`: from rows to column names and a body of observations.
3. `columns`: from the body, or from a table in memory, to typed columns.
4. `shapes`: from columns to wide data, long data, a matrix or a table of means.

All of them use `cells`, which classifies and parses single cells. Long files are read as a stream,
in chunks of rows.
"""
