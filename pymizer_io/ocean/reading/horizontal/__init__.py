"""Where an ocean file's cells lie, which are land, and which a region covers."""
