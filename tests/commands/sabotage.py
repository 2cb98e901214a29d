"""Runs `convert` over an existing file while something goes wrong, and prints what is left as JSON.

Each case is a fork of this process, so that the imports are paid for once.
"""

import json
import os
import resource
import signal
import sys
import tempfile
from pathlib import Path

from pymizer_io.cli import app, main

OLD = b"the old file"
SUFFIXES = ["nc", "rds", "RData", "csv", "xlsx", "frame.rds"]
NOBODY = 65534


def full_disk(folder):
    """Writing fails part-way, in whichever library does it, as when the disk is full."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600))


def read_only_folder(folder):
    folder.chmod(0o555)
    if os.getuid() == 0:  # permissions do not bind root
        os.setuid(NOBODY)


def signal_in_mid_write(number):
    def arrange(folder):
        def watch(*_):
            if any(path.stat().st_size for path in folder.glob(".*.tmp")):
                sys.setprofile(None)
                os.kill(os.getpid(), number)

        def start_watching(event, arguments):
            if event == "open" and str(arguments[0]).endswith(".tmp") and not started:
                started.append(True)
                sys.setprofile(
                    lambda frame, event, _: event == "c_return" and next(turns) % 50 == 0 and watch()
                )

        started, turns = [], iter(range(10**12))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.addaudithook(start_watching)

    return arrange


FAULTS = {
    "none": lambda folder: None,
    "full disk": full_disk,
    "read-only folder": read_only_folder,
    "Ctrl-C": signal_in_mid_write(signal.SIGINT),
    "terminated": signal_in_mid_write(signal.SIGTERM),
    "killed": signal_in_mid_write(signal.SIGKILL),
}


def arguments(source, target):
    return ["convert", source, *(["--summary"] if "frame" in target.name else []), str(target), "--force"]


def outcome(source, suffix, fault):
    with tempfile.TemporaryDirectory() as name:
        folder, target = Path(name), Path(name, f"out.{suffix}")
        target.write_bytes(OLD)
        reading, writing = os.pipe()
        if (child := os.fork()) == 0:
            os.dup2(writing, 2)
            sys.argv[1:] = arguments(source, target)
            FAULTS[fault](folder)
            try:
                main()
            except SystemExit as end:
                sys.stderr.flush()
                os._exit(end.code)
            finally:
                os._exit(99)
        os.close(writing)
        with os.fdopen(reading) as pipe:
            message = pipe.read()
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        folder.chmod(0o755)
        litter = [path.name for path in folder.iterdir() if path != target]
        return {"status": status, "message": message, "whole": target.read_bytes() == OLD, "litter": litter}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for suffix in SUFFIXES:
            app(arguments(sys.argv[1], Path(scratch, f"out.{suffix}")), standalone_mode=False)
    print(
        json.dumps(
            {fault: {each: outcome(sys.argv[1], each, fault) for each in SUFFIXES} for fault in FAULTS}
        )
    )
