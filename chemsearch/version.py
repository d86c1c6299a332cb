"""The version of chemsearch."""

__version__ = "0.1.0"
