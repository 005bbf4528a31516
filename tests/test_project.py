"""The project's own files agree with each other."""

import itertools
import json
import pickle
import re
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from pages import book

import mtensor as mt

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NOTEBOOKS = book.notebooks()


def test_environment_yml_agrees_with_pyproject():
    *packages, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["notebook"]]
    assert sorted(packages) == sorted([*wanted, "pip", "python" + PROJECT["requires-python"]])
    assert pip == {"pip": ["-e .[test]"]}


def test_the_first_releases_pickles_load():
    stored = (ROOT / "tests/fixtures/release-0.1.0.pickle").read_bytes()
    A, result, certificate, rho, analysis = pickle.loads(stored)  # of Example 2.2, and of ones
    assert mt.solve(A, [-6, 4]).x == pytest.approx(result.x) and "converged" in repr(result)
    assert result.success and result.x == pytest.approx([2, 2])
    assert certificate and (rho.value, analysis.alpha_max) == (9, 2)


def test_the_constraints_pin_each_dependency_and_do_nothing_else():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    lines = [line for line in lines if not line.startswith("#")]
    assert [line for line in lines if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []
    pins = {canonicalize_name(line.split("==")[0]): line.split("==")[1] for line in lines}
    pins["mtensor"] = mt.__version__  # its extras name each other
    declared = itertools.chain(PROJECT["dependencies"], *PROJECT["optional-dependencies"].values())
    for wanted in map(Requirement, declared):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert mt.__version__ == PROJECT["version"] == citation["version"]


def test_the_book_is_numbered_without_gaps():
    assert [int(path.name[:2]) for path in NOTEBOOKS] == [*range(1, len(NOTEBOOKS) + 1)] != [1]


def test_each_notebook_has_a_record_of_its_pictures():
    """So a notebook of ours that the first does not link to cannot pass for a reader's."""
    records = {path.stem.partition("-Copy")[0] for path in ROOT.glob("tests/pictures/[0-9]*.txt")}
    assert records == {path.stem for path in NOTEBOOKS}


@pytest.mark.parametrize(
    ("path", "following"), [*itertools.pairwise(NOTEBOOKS)], ids=lambda path: path.name[:2]
)
def test_a_notebook_ends_by_linking_to_the_next(path, following):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    texts = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    last_paragraph = "\n\n".join(texts).strip().rpartition("\n\n")[2]
    assert re.search(rf"\]\({re.escape(following.name)}[#)]", last_paragraph)


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md"), *NOTEBOOKS]
    links = [
        (path, target)
        for path in pages
        for target in re.findall(r"\]\(([\w./-]+\.\w+)(?:#[^)\s]+)?\)", path.read_text("utf-8"))
    ]
    assert {path.parent.name for path, _ in links} == {ROOT.name, "docs", "notebooks"}
    assert [
        (path.name, target) for path, target in links if not (path.parent / target).exists()
    ] == []
