"""Users' files, frames and arrays as exact numbers. `docs/files.md` states every rule.

Data move one way through four stages: `formats`, `layout`, `columns` and `shapes`.
"""
