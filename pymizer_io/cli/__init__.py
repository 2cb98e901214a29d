"""The `pymizer-io` command.

Each command is one function in a file of its own, listed in `app`. Its docstring is its help and ends with an
example. It imports numpy and what needs it inside its body, so that `--help` is quick; `mz.<name>` is lazy
already. It takes common options from `options`, prints through `printing`, and refuses by raising MizerError.
"""

from pymizer_io.cli.app import app, main

__all__ = ["app", "main"]
