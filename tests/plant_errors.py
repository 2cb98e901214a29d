"""Show that the tests have teeth: make each rate function and stepper wrong by one part in a million.

    python tests/plant_errors.py

Each error is planted in a copy of the engine, and the tests run with no R on the path. Exits 1 if any
error goes unnoticed.
"""

import ast
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENGINE = ROOT / "engine" / "pymizer_engine"
MODULES = ["encounter", "growth", "mortality", "reproduction", "resource", "forcing", "stepping"]
TESTS = [ROOT / "tests" / "simulation" / "test_against_recorded.py"]
PLANT = """
def _planted(function):
    def wrong(*arguments):
        right = function(*arguments)
        return right._replace(n=right.n * (1 + 1e-6)) if isinstance(right, tuple) else right * (1 + 1e-6)
    return wrong
"""


def planted(source, function):
    tree = ast.parse(source)
    definition = next(node for node in tree.body if getattr(node, "name", None) == function)
    definition.decorator_list.append(ast.Name("_planted"))
    tree.body.insert(1, ast.parse(PLANT).body[0])
    return ast.unparse(tree)


def status(folder):
    environment = os.environ | {"PATH": "", "PYTHONPATH": f"{folder}{os.pathsep}{ROOT}"}
    command = [sys.executable, "-B", "-m", "pytest", "-xq", "-p", "no:cacheprovider", *TESTS]
    return subprocess.run(command, env=environment, capture_output=True).returncode


def main():
    caught = []
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(
            shutil.copytree(ENGINE, Path(folder, ENGINE.name), ignore=shutil.ignore_patterns("__pycache__"))
        )
        if status(folder):
            sys.exit("The tests fail before anything is planted.")
        for module in MODULES:
            file = copy / f"{module}.py"
            source = file.read_text()
            for node in ast.parse(source).body:
                if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                    file.write_text(planted(source, node.name))
                    caught.append(status(folder) == 1)  # any other status is a crash, not a failed test
                    print("caught" if caught[-1] else "MISSED", f"{module}.{node.name}", flush=True)
            file.write_text(source)
    print(f"{sum(caught)} of {len(caught)} planted errors were caught")
    sys.exit(not all(caught))


if __name__ == "__main__":
    main()
