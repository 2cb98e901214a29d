"""Runs `convert` over an existing file while something goes wrong, and prints what is left as JSON.

Each case is a fork of this process, so that the imports are paid for once.
"""

import gc
import json
import os
import resource
import shutil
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


def read_only_unforeseen(folder):
    """A folder that passes the command's own check, as on some network drives. mz.write meets this too."""
    read_only_folder(folder)
    os.access = lambda *_: True


def signal_in_mid_write(number):
    """The signal comes at the first call after the temporary file has received some bytes."""

    def arrange(folder):
        temporary = []

        def watch(frame, event, _):
            if event == "c_call" and temporary[0].exists() and temporary[0].stat().st_size:
                sys.setprofile(None)
                os.kill(os.getpid(), number)

        def start_watching(event, arguments):
            if event == "open" and not temporary and str(arguments[0]).endswith(".tmp"):
                temporary.append(Path(arguments[0]))
                sys.setprofile(watch)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.addaudithook(start_watching)

    return arrange


FAULTS = {
    "none": lambda folder: None,
    "full disk": full_disk,
    "read-only folder": read_only_folder,
    "read-only, unforeseen": read_only_unforeseen,
    "Ctrl-C": signal_in_mid_write(signal.SIGINT),
    "terminated": signal_in_mid_write(signal.SIGTERM),
    "killed": signal_in_mid_write(signal.SIGKILL),
}


def arguments(source, target):
    return ["convert", source, *(["--summary"] if "frame" in target.name else []), str(target), "--force"]


def exit_status():
    try:
        main()
    except SystemExit as end:
        return end.code


def outcome(source, suffix, fault):
    with tempfile.TemporaryDirectory() as name:
        folder, target = Path(name), Path(name, f"out.{suffix}")
        target.write_bytes(OLD)
        source = shutil.copy(source, folder / "source.rds")  # where any user can read it
        reading, writing = os.pipe()
        if (child := os.fork()) == 0:
            os.dup2(writing, 2)
            sys.stderr = os.fdopen(2, "w")
            sys.argv[1:] = arguments(str(source), target)
            FAULTS[fault](folder)
            status = 99
            try:
                status = exit_status()
                gc.collect()  # as Python does on leaving
                sys.stderr.flush()
            finally:
                os._exit(status)
        os.close(writing)
        with os.fdopen(reading) as pipe:
            message = pipe.read()
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        folder.chmod(0o755)
        litter = [path.name for path in folder.iterdir() if path not in (target, source)]
        return {"status": status, "message": message, "whole": target.read_bytes() == OLD, "litter": litter}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for suffix in SUFFIXES:
            app(arguments(sys.argv[1], Path(scratch, f"out.{suffix}")), standalone_mode=False)
    gc.freeze()  # or each fork would walk through all that the imports made
    print(
        json.dumps(
            {fault: {each: outcome(sys.argv[1], each, fault) for each in SUFFIXES} for fault in FAULTS}
        )
    )
