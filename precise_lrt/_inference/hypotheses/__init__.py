"""One file for each hypothesis, with all that is particular to it, and the registry of them.

Throughout, `unit` is the e of the formulas, ½ for real data and 1 for complex, and `nu` is the
Wishart degrees of freedom ν. `common/description.py` explains the parts that each file provides.
"""
