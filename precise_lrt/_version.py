"""The version, in a module that imports nothing, for the build and for every layer."""

__version__ = "0.5.0"
