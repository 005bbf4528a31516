"""Imports point up the table of docs/code.md, however they are spelt."""

import ast
import importlib.util
import pkgutil
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "mtensor"
LAYERS = [
    *("_base", "_sparse_tensor", "_result", "_proof", "_files", "_tensors", "_linear", "_theory"),
    *("_solvers", "_enumeration", "problems", "_polynomials", "experiments", "plots", "widgets"),
]


def files(layer):
    """Return a layer's modules. JupyterLab's x-checkpoint.py and x-Copy1.py are none."""
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    return [path for path in paths if path.stem.isidentifier()]


def imported(source, package):
    """Yield the full name of all that a module of this package imports, in any statement."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module, names, level):
                origin = importlib.util.resolve_name("." * level + (module or ""), package)
                yield from (f"{origin}.{alias.name}" for alias in names)
            case ast.Call(function, [ast.Constant(str(name)), *_]):
                if ast.unparse(function).endswith(("import_module", "__import__")):
                    yield importlib.util.resolve_name(name, package)


def wrong_imports(path, source):
    """Return what a module takes from a later layer, or from the front, which imports them all."""
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    allowed = [["mtensor", layer] for layer in LAYERS[: LAYERS.index(parts[1]) + 1]]
    names = imported(source, ".".join(parts[:-1]))
    ours = [name for name in names if name.partition(".")[0] == "mtensor"]
    return [name for name in ours if name.split(".")[:2] not in allowed]


def test_each_module_is_in_a_layer():
    names = [module.name for module in pkgutil.iter_modules([PACKAGE])]
    assert set(filter(str.isidentifier, names)) == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_up_the_layers(layer):
    found = {path: wrong_imports(path, path.read_text("utf-8")) for path in files(layer)}
    assert found and not any(found.values()), found


@pytest.mark.parametrize(("module", "top"), [("_result.py", "."), ("_linear/choice.py", "..")])
@pytest.mark.parametrize(
    "planted",
    [
        "from {top}plots import history",
        "from {top}plots._style import x as y",
        "from {top} import _base, plots",
        "from {top} import solve",
        "from {top} import *",
        "from mtensor import (\n    plots,\n)",
        "from mtensor.plots import history",
        "import numpy, mtensor.plots as p",
        "import mtensor",
        "def f():\n    if True:\n        from {top}plots import history",
        "importlib.import_module('{top}plots', __package__)",
        "__import__('mtensor.plots')",
    ],
)
def test_a_planted_import_is_noticed(module, top, planted):
    harmless = f"import numpy\nfrom {top}_base import types\n'from {top}plots import history'\n"
    assert len(wrong_imports(PACKAGE / module, harmless + planted.format(top=top))) == 1
