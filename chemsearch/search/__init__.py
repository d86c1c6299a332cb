"""Substructure search across the shards of a snapshot. It returns positions and plain data."""
