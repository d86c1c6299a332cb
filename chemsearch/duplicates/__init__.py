"""Whole compounds across the shards of a snapshot: looking them up, and grouping duplicates."""
