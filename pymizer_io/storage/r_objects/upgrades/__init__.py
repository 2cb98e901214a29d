"""Other versions of mizer: reading their layouts, and writing for them."""
