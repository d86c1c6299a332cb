"""Files, records and molecules to shards, and changes to an index."""
