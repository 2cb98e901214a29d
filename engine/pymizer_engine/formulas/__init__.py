"""From species, gear and resource parameters to a model's arrays. Each function is pure."""
