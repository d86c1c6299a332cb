"""The pandas accessor ``chem``."""
