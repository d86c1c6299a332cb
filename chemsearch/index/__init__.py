"""What is on disk: shards, the manifest that lists them, and snapshots of that list."""
