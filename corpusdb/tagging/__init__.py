"""How a shard gets its tags, and how they are read back."""
