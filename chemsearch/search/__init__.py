"""Searching, filtering and sorting across the shards of a snapshot. It returns plain data."""
