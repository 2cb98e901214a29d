"""What it would take to start the compiled loop, found without importing numba, which is much of it."""

import hashlib
import os
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).parent


@cache
def cache_name() -> str:
    """A name that changes with numba's version and with any source that the loop is compiled from."""
    spec, digest = find_spec("numba"), hashlib.sha256()
    version = [Path(spec.origin).with_name("_version.py")] if spec and spec.origin else []
    for source in [
        *sorted(_HERE.glob("*.py")),
        _HERE.parent / "kernels.py",
        _HERE.parent / "stepping.py",
        _HERE.parent / "equations" / "tracing.py",
        *version,
    ]:
        if source.is_file():
            digest.update(source.read_bytes())
    return f"advance_{digest.hexdigest()[:16]}"


@cache
def is_installed() -> bool:
    return find_spec("numba") is not None


def is_loaded(loop: str = "loop") -> bool:
    """Whether this process has run the loop in that module: loop or taped_loop."""
    advance = getattr(sys.modules.get(f"{__package__}.{loop}"), "advance", None)
    return bool(getattr(advance, "signatures", None))


def is_cached(loop: str = "loop") -> bool:
    """Whether one of the folders that numba uses holds the compiled loop."""
    index = f"{loop}.{cache_name()}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(chosen).glob(f"*/{index}"))
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path's raises where there is no home)
    users = {
        "win32": Path(os.environ.get("LOCALAPPDATA", home), "numba", "Cache"),
        "darwin": home / "Library" / "Caches" / "numba",
    }.get(sys.platform, Path(os.environ.get("XDG_CACHE_HOME", home / ".cache"), "numba"))
    in_tree = _HERE / "__pycache__"
    # numba passes over a folder that it cannot write to, whatever that holds.
    if os.access(in_tree if in_tree.exists() else _HERE, os.W_OK):
        return any(in_tree.glob(index))
    return any(users.glob(f"*/{index}"))
