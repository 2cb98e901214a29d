"""Temperature and plankton, attached to a model."""
