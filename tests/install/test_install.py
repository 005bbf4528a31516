"""Install into new environments outside the checkout. This needs a package index."""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest
from pages import book

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
CONDA = shutil.which("micromamba") or shutil.which("mamba") or shutil.which("conda")
USE = """
import importlib.metadata, importlib.resources, sys
import mtensor as mt
from mtensor.experiments import stored_tables

assert mt.__file__.startswith(sys.prefix)
assert (importlib.resources.files(mt) / "py.typed").is_file() and stored_tables()
assert abs(mt.solve(*mt.problems.example_2_1()).x - [1, 2]).max() < 1e-10
installed = {d.name.lower() for d in importlib.metadata.distributions()}
assert installed - {"pip", "setuptools"} == {"mtensor", "numpy", "scipy"}, installed
"""
ALL_PINNED = """
import pathlib, subprocess, sys

freeze = [sys.executable, "-m", "pip", "freeze", "--exclude-editable"]
installed = set(subprocess.check_output(freeze, text=True).splitlines())
unpinned = installed - set(pathlib.Path("constraints.txt").read_text().splitlines())
assert len(installed) > 100 and not unpinned, unpinned
"""


def pythons():
    """Return the supported interpreters on PATH or in pyenv, the oldest first."""
    found = {sys.version_info.minor: sys.executable}
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for minor in range(11, 20):
        name = f"python3.{minor}"
        for path in filter(None, [shutil.which(name), *pyenv.glob(f"versions/*/bin/{name}")]):
            if not subprocess.run([path, "-c", "import ensurepip"], capture_output=True).returncode:
                found.setdefault(minor, path)
    return [found[minor] for minor in sorted(found)]


def environment(folder, python, *requirements):
    """Install into a new environment, and return a function that runs its Python."""
    subprocess.run([python, "-m", "venv", folder / "env"], check=True)
    env = os.environ | {"PATH": f"{folder / 'env' / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    env.pop("PYTHONPATH", None)

    def run(*arguments):
        subprocess.run([folder / "env/bin/python", *arguments], cwd=folder, env=env, check=True)

    run("-m", "pip", "install", "--quiet", *requirements)
    return run


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_numpy_and_scipy_are_enough(source, wheel, tmp_path):
    requirement = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    environment(tmp_path, sys.executable, requirement)("-c", USE)


@pytest.mark.parametrize("versions", ["oldest", "newest"])
def test_the_notebooks_run_and_draw_the_same(versions, wheel, tmp_path):
    declared = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["notebook"]]
    pins = [line.replace(">=", "==") for line in declared] if versions == "oldest" else []
    python = pythons()[0 if versions == "oldest" else -1]
    run = environment(tmp_path, python, f"{wheel}[notebook]", *pins)
    for folder in ("notebooks", "tests"):  # not mtensor/, which must come from the wheel
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    run("-m", "pytest", "--nbval", "notebooks")


@pytest.fixture(scope="module")
def pinned():
    """Install a copy of the checkout as constraints.txt says, and yield its Python's runner."""
    with tempfile.TemporaryDirectory() as folder:  # pytest would keep its own, and this is large
        clone = shutil.copytree(ROOT, Path(folder, "clone"), ignore=shutil.ignore_patterns(".*"))
        yield environment(clone, pythons()[0], "-c", "constraints.txt", "-e", ".[dev]")


def test_the_pinned_versions_install_and_are_enough_for_pytest(pinned):
    pinned("-m", "pytest", "--nbval", "-k", "test_against_xgi")  # and it collects all the others
    if sys.platform == "linux":  # other systems need a few more packages
        pinned("-c", ALL_PINNED)


@pytest.mark.parametrize("path", book.notebooks(), ids=lambda path: path.stem)
def test_a_notebook_passes_with_the_pinned_versions(path, pinned):
    pinned("-m", "pytest", "--nbval", f"notebooks/{path.name}")


@pytest.mark.skipif(not CONDA, reason="None of micromamba, mamba and conda is on PATH.")
def test_environment_yml_is_enough_for_pytest():
    with tempfile.TemporaryDirectory() as folder:  # pytest would keep its own, and this is large
        clone, prefix = Path(folder, "clone"), Path(folder, "env")
        shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*"))
        env = os.environ | {
            "PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}",
            "CONDA_PKGS_DIRS": str(Path(folder, "packages")),
            "PIP_NO_CACHE_DIR": "1",
            "TMPDIR": folder,
        }

        def run(*command):
            subprocess.run(command, cwd=clone, env=env, check=True)

        run(CONDA, "env", "create", "--yes", "--quiet", "-p", prefix, "-f", "environment.yml")
        try:  # All tests are collected, and so import all they need. A few are run.
            run(prefix / "bin/pytest", "--nbval", "-k", "test_against_xgi or 01-start-here")
        finally:  # The tool keeps a list of environments in the user's home.
            run(CONDA, "env", "remove", "--yes", "--quiet", "-p", prefix)
