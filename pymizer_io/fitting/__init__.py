"""Fitting a model to observations."""

__all__: list[str] = []
