import base64
import re
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest

import pymizer_io as mz
from commands.running import refusal, succeeds
from plotting.drawn import AWKWARD, needs_browser, renamed, title_in_browser, with_columns
from pymizer_io.model.show import printable
from pymizer_io.plots.report.figures import Gallery
from pymizer_io.storage.r_objects import to_r_object
from support import FIXTURES, SHARED, fixture, needs_shared

HOSTILE = '<img src=x onerror="alert(1)"></title></style>\''


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.path, self.tags, self.text, self.pictures = path, [], "", {}
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, attributes := dict(attrs)))
        if tag == "img":
            picture = ElementTree.fromstring(base64.b64decode(attributes["src"].partition(",")[2]))
            self.pictures[attributes["alt"]] = " ".join(picture.itertext())

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """The page of a run whose names and metadata look like markup."""
    params = with_columns(renamed(fixture("models/plain"), AWKWARD), biomass_observed=1e9)
    authors = [{"name": "Åsa <b>", "years": np.array([2020.0, np.nan])}, "W" * 300]
    metadata = {"title": HOSTILE, "description": HOSTILE, "url": "javascript:alert(1)", "authors": authors}
    run = mz.project(params.replace(metadata=metadata), t_max=2, backend="numpy", progress=False)
    path = tmp_path_factory.mktemp("report") / "report.html"
    mz.write_report(run, path)
    assert not plt.get_fignums(), "a notebook would show each figure"
    return Page(path)


def test_a_run_has_its_plots_and_its_validation(awkward):
    assert {"Biomass", "Yield", "Fishing effort", "Size spectra", "Growth"} <= set(awkward.pictures)
    assert "Diet of each predator" in awkward.text and "Proportion of diet" in awkward.pictures[AWKWARD[0]]
    assert "[g/year]" in awkward.pictures["Yield of each gear"]
    assert "Biomass [g]" in awkward.pictures["Biomass"]
    assert "Agrees with" in awkward.text and "Not shown" not in awkward.text


def test_names_and_metadata_stay_text_and_nothing_is_fetched(awkward):
    for text in [HOSTILE, "javascript:alert(1)", "Åsa <b>, 2020", *map(printable, AWKWARD)]:
        assert text in awkward.text
    assert AWKWARD[0] in awkward.pictures["Observed and modelled biomass"]
    assert not {"script", "a", "link", "b"} & {tag for tag, _ in awkward.tags}
    for _, attributes in awkward.tags:
        assert not any(name.startswith("on") for name in attributes)
        assert attributes.get("src", "data:").startswith("data:")


@needs_browser
def test_in_a_browser_the_pictures_load_and_the_page_fits(awkward, tmp_path):
    # Frames, since headless Chromium will not make its window as narrow as a telephone.
    frames = "".join(
        f'<iframe src="{awkward.path.as_uri()}" width="{width}"></iframe>' for width in (340, 1300)
    )
    script = """onload = () => { document.title = [...document.querySelectorAll("iframe")].map(frame => {
        const page = frame.contentDocument, pictures = [...page.images];
        return [page.documentElement.scrollWidth <= frame.width, pictures.filter(p => p.naturalWidth).length,
                pictures[0].offsetTop == pictures[1].offsetTop]; }).join(" "); }"""
    (tmp_path / "frames.html").write_text(f"<title></title>{frames}<script>{script}</script>")
    shown = title_in_browser(tmp_path / "frames.html")
    count = len(awkward.pictures)
    assert shown == f"true,{count},false true,{count},true"


def test_a_model_that_lacks_functions_says_what_is_not_shown(tmp_path):
    succeeds("report", FIXTURES / "extended.rds", "-o", tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert set(page.pictures) == {"Size spectra", "Exposure to fishing", "Maturity"}
    assert re.search(r'Not shown\s*Feeding level.*needs "seasonalEncounter"', page.text)
    assert "Validation" not in page.text and str(FIXTURES) not in page.text
    assert "--force" in refusal("report", FIXTURES / "extended.rds", "-o", page.path)


def test_diets_use_only_colours_that_the_key_explains(small):
    marked = with_columns(mz.set_colours(small, {"Smelt": "#123456"}), is_background=[True, False, False])
    sources = re.findall('base64,([^"]+)', Gallery(marked)._diets([]))
    pictures = b"".join(map(base64.b64decode, sources))
    assert b"#bebebe" in pictures and b"#123456" not in pictures


@pytest.fixture
def without_plots(monkeypatch):
    monkeypatch.setattr("pymizer_io.plots.report.figures.Gallery.markup", lambda _: "")


def test_a_run_that_differs_says_so(run, tmp_path, without_plots):
    mz.write(run.replace(n=run.n.where(run.time != 2003, run.n * 1.001)), tmp_path / "run.nc")
    succeeds("report", tmp_path / "run.nc", "-o", tmp_path / "report.html")
    assert "Differs from" in Page(tmp_path / "report.html").text
    succeeds("report", tmp_path / "run.nc", "-o", tmp_path / "report.html", "--force", "--no-validate")
    assert "Differs from" not in Page(tmp_path / "report.html").text
    mz.write_report(run.params, tmp_path / "report.html", validation=(result := mz.validate(run)))
    assert result.summary in Page(tmp_path / "report.html").text


def test_a_file_of_many_objects(small, tmp_path, without_plots):
    model = to_r_object(small)
    other = mz.rds.load(FIXTURES / "rds" / "values.rds").value
    mz.rds.dump(
        mz.rds.Document(objects={f"m{i}": model for i in range(9)} | {"notes": other}), tmp_path / "all.RData"
    )
    assert "first 8 of 9" in succeeds("report", tmp_path / "all.RData", "-o", tmp_path / "all.html").stderr
    page = Page(tmp_path / "all.html")
    assert [tag for tag, _ in page.tags].count("h2") == 8
    assert re.search("not shown.*m8MizerParams.*notes", page.text, re.DOTALL)
    succeeds("report", tmp_path / "all.RData", "-o", tmp_path / "one.html", "--name", "m8")
    assert "m8" in (text := Page(tmp_path / "one.html").text) and "m7" not in text


def test_refusals_write_nothing(small, tmp_path, monkeypatch):
    page = tmp_path / "report.html"
    assert "values.rds" in refusal("report", FIXTURES / "rds" / "values.rds", "-o", page)
    assert ".html" in refusal("report", FIXTURES / "extended.rds", "-o", tmp_path / "report.pdf")
    with pytest.raises(mz.MizerError):
        mz.write_report(42, page)
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(mz.MizerError, match='"plot" extra'):
        mz.write_report(small, page)
    assert not list(tmp_path.iterdir())


@needs_shared
def test_a_published_workspace(tmp_path):
    path = SHARED / "corpus" / "models" / "real_reef_workspace.RData"
    succeeds("report", path, "-o", tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert "Size spectra" in page.pictures
    assert all(name in page.text for name in mz.list_objects(path))
