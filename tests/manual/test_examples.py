"""Every Python and console example in the manual runs, in page order, in an empty folder.

A page gets a copy of fixtures/ or examples/ only if it names that folder, and a tutorial never does.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from support import FIXTURES, ROOT, has_live_mizer

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^(<!-- needs: mizer -->\n+)?```(python|console|toml|output)\n(.*?)^```", re.MULTILINE | re.DOTALL
)
IDIOM = re.compile(r"^\|.*\| `([^`]+)`[^|]*\|$", re.MULTILINE)
EXIT_STATUS = re.compile(r"#.*\bexits? (\d)")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    """The page's blocks. In the tables of R's idioms, the Python that ends a row counts as one too."""
    text = page.read_text("utf-8")
    return BLOCK.findall(IDIOM.sub("```python\n\\1\n```", text) if page.name == "idioms.md" else text)


def run_commands(block):
    """Lines that start with `$ `. One that is meant to fail says so in a comment: `# exits 1`."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command in re.findall(r"^\$ (.*)", block.replace("\\\n", ""), re.MULTILINE):
        done = subprocess.run(
            command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
        )
        expected = EXIT_STATUS.search(command)
        assert done.returncode == (int(expected[1]) if expected else 0), (
            f"{command}\n{done.stdout}{done.stderr}"
        )


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=page_name)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    for folder in (FIXTURES, ROOT / "examples"):
        if f"{folder.name}/" in page.read_text("utf-8") and page.parent.name != "tutorials":
            shutil.copytree(folder, tmp_path / folder.name)
    monkeypatch.chdir(tmp_path)
    names, left_out = {"__name__": "example"}, 0
    for needs_mizer, language, block in examples(page):
        if needs_mizer and not has_live_mizer():
            left_out += 1
        elif language == "python":
            capsys.readouterr()
            exec(compile(block, page.name, "exec"), names)
        elif language == "output":  # what the Python example before it prints
            assert capsys.readouterr().out.split() == block.split()
        elif language == "toml":  # a file that later examples use; its first line is "# name.toml"
            Path(block.partition("\n")[0].removeprefix("# ")).write_text(block, "utf-8")
        else:
            run_commands(block)
    if left_out:
        pytest.skip(f"{left_out} examples of {page.name} need mizer and rpy2; the others ran")


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], anchor
