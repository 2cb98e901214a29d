"""mizer's setters, a file for each part of a model."""
