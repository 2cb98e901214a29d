"""Which edition of mizer's defaults is in force."""

from pymizer_io.errors import MizerError

_edition = 1


def defaults_edition(edition: int | None = None) -> int:
    """Return the edition of mizer's default values in force, after setting it if one is given."""
    global _edition
    if edition is not None:
        if edition not in (1, 2):
            raise MizerError(f"edition: {edition!r} is not an edition of mizer's defaults. Use 1 or 2.")
        _edition = int(edition)
    return _edition


def default_effort() -> float:
    """The effort of a gear for which none is given."""
    return 0.0 if _edition < 2 else 1.0
