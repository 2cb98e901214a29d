"""The examples in docstrings run, and the names that people start with are explained in full."""

import doctest
import inspect
import re

import pytest

import pymizer_io as mz
from manual.api_page import FIRST_NAMES, public_values

WITH_EXAMPLES = {name: value for name, value in public_values() if ">>>" in (inspect.getdoc(value) or "")}


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(WITH_EXAMPLES[name]), {"mz": mz}, name, None, 0)
    report = []
    assert not doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("name", FIRST_NAMES)
def test_a_first_name_has_an_example_and_explains_each_parameter(name):
    assert name in WITH_EXAMPLES
    text = inspect.getdoc(getattr(mz, name)).partition(">>>")[0]
    terms = " ".join(re.findall(r"^\w+(?:, \w+)*(?=  )|`\w+`", text, re.MULTILINE))
    parameters = inspect.signature(getattr(mz, name)).parameters
    assert set(parameters) - set(re.findall(r"\w+", terms)) <= {"extra"}
