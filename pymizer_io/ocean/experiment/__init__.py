"""A whole FishMIP experiment, from a description in TOML to its files."""
