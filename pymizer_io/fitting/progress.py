"""Saying on stderr how a search is going."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def shown_status(wanted: bool) -> Iterator[Callable[[str], None]]:
    """Yield a function that takes the news: one line kept up to date, or in a log a line now and then."""
    if not wanted or sys.stderr is None:
        yield lambda news: None
    elif sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True).status("Starting") as status:
            yield status.update
    else:
        last = time.monotonic()

        def show(news: str) -> None:
            nonlocal last
            if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
                print(news, file=sys.stderr, flush=True)
                last = time.monotonic()

        yield show
