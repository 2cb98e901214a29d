"""The depths of an ocean file's levels."""
