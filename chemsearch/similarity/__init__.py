"""Morgan fingerprints of one shard's molecules, and Tanimoto similarity among them."""
