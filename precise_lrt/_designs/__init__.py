"""Factorial and repeated-measures studies, as Wilks' and Mauchly's tests of each effect."""
