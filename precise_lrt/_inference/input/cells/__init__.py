"""One cell, or a column of them: its kind and its number. Every stage of reading uses these."""
