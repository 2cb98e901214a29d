"""Completing species and gear tables with what was left out."""
