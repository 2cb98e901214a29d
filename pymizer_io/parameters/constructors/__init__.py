"""New models: from a species table, or idealised."""
