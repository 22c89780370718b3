"""Where pickles of release 0.1.0 look for `DataFile`."""

from precise_lrt._input.sources import DataFile

__all__ = ["DataFile"]
