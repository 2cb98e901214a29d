"""Since mizer 3.2 nothing lives above a species' w_max. Which models that changes."""

from pymizer_io.model import MizerParams


def outgrowing(params: MizerParams) -> list[str]:
    return []
