"""The project's own files agree with each other."""

import pickle
import re
import tomllib
from pathlib import Path

import pytest
import yaml

import mtensor as mt

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NOTEBOOKS = sorted(ROOT.glob("notebooks/[0-9]*[a-z].ipynb"))  # not a reader's -Copy1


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


def test_imports_point_up_the_layers():
    layers = ["_base", "_sparse_tensor", "_result", "_proof", "_files", "_tensors", "_linear"]
    layers += ["_theory", "_solvers", "_enumeration", "problems", "experiments", "plots", "widgets"]
    for k, layer in enumerate(layers):
        for path in (ROOT / "mtensor" / layer).glob("*.py"):
            used = re.findall(r"from \.\.(\w+)", path.read_text("utf-8"))
            assert set(used) <= set(layers[:k]), path


def test_version():
    assert mt.__version__ == PROJECT["version"]


def test_each_notebook_has_a_record_of_its_pictures():
    records = sorted(path.stem for path in (ROOT / "tests/pictures").iterdir())
    assert records == [path.stem for path in NOTEBOOKS] != []


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md"), *NOTEBOOKS]:
        for target in re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]+)?\)", path.read_text("utf-8")):
            assert (path.parent / target).exists(), (path.name, target)
