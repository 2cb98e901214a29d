"""Each of the plot command's further kinds calls its own function."""

import matplotlib.figure
import pytest

import pymizer_io as mz
from commands.running import refusal, succeeds
from extensions.multiple_resources.calls import saved
from support import FIXTURES

MODEL, RUN = FIXTURES / "shelf_sea.rds", FIXTURES / "shelf_sea_run.rds"


@pytest.fixture
def labels(tmp_path, monkeypatch):
    """Run the command, and give the axis labels of the figure that it would save."""
    said = []
    monkeypatch.setattr(
        matplotlib.figure.Figure,
        "savefig",
        lambda figure, *_, **__: said.extend(f"{ax.get_xlabel()} {ax.get_ylabel()}" for ax in figure.axes),
    )
    return lambda *arguments: succeeds("plot", *arguments, "-o", tmp_path / "plot.png") and " ".join(said)


@pytest.mark.parametrize(
    ("kind", "label"),
    [
        ("biomass-species", "Biomass"),
        ("number-species", "Number"),
        ("yield-species", "Yield"),
        ("yield-size", "Size"),
        ("death", "Proportion of all death"),
        ("energy-budget", "g/year"),
        ("biomass-relative", "iomass"),
        ("yield-relative", "ield"),
    ],
)
def test_kinds(labels, kind, label):
    assert label in labels(RUN, "-k", kind, "--species", "Cod", *["--compare", RUN] * ("relative" in kind))


def test_the_resources_predators(labels):
    assert "Resource size" in labels(MODEL, "-k", "resource-pred")


def test_a_component(labels, tmp_path):
    mz.write(saved(), tmp_path / "model.rds")
    assert "each resource" in labels(tmp_path / "model.rds", "-k", "component")
    other = ["-k", "component", "-o", tmp_path / "other.png"]
    assert 'no component "kelp"' in refusal("plot", tmp_path / "model.rds", "--variable", "kelp", *other)
    assert "none to choose from" in refusal("plot", MODEL, *other)
    assert "--compare" in refusal("plot", RUN, "-k", "yield-relative", "-o", tmp_path / "other.png")
