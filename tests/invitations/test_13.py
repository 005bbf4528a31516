"""Notebook 13 with the reader's method, entrants, families, sizes and folder."""

import itertools
import re
import statistics

import numpy as np
import pytest
import reference

import mtensor as mt

from . import inputs
from .shown import said, said_from

ENTRANTS = '    # "mine": {"method": mine, "alpha": lengths},\n}'
FAMILIES, SIZES = "families = paper | harder", "\nsizes = (5, 8, 11, 14)"
CONTENDERS = "study_families = "
STUDY_FAMILIES = '{"Problem 1": mt.problems.problem1}\nstudy_sizes, draws, seed = (5, 10), 20, 0'
RACE, TABLE = "runs = race(entrants, families, sizes)", "print(caption("
#: Edits that only save time.
SHORT = {
    FAMILIES: 'families = {"Problem 2": mt.problems.problem2}',
    SIZES: "\nsizes = [3]",
    "mixed_sizes = (5, 8, 11, 14)": "mixed_sizes = []",
    STUDY_FAMILIES: '{"P": mt.problems.problem2}\nstudy_sizes, draws, seed = [3], 1, 0',
}
NO_PDF = {"if residual_figure is not None": "if False"}


def run(tried, edits, more=NO_PDF):
    page = tried("13", edits, {old: new for old, new in SHORT.items() if old not in edits} | more)
    assert not re.search(r"\bnan\b", "".join(run.printed.getvalue() for run in page.runs))
    return page, page.shell.user_ns


def label(rng, k):
    return f"{k} " + "".join(rng.choice(list("MethodSOR αω=_$&  "), 27)) + "."


def plain_sor(A, b, y, omega):
    """Return the steps to the paper's rule by a loop of our own, or None."""
    p, sigma = A.ndim - 1, max(abs(A).max(), abs(b).max())
    M = A[(slice(None), *[range(len(b))] * p)]
    inverse = np.linalg.inv(np.tril(M, -1) + np.diag(M.diagonal()) / omega)
    for step in range(3001):
        F = reference.contract(A, np.sign(y) * abs(y) ** (1 / p)) - b
        if abs(F).max() <= 1e-8 * sigma:
            return step if y.min() >= 0 else None
        if abs(F).max() > 1e20:
            return None
        y = y - inverse @ F
    return None


def assert_no_overprint(page):
    for figure in (shown for run in page.runs for shown, _ in run.pictures):
        texts = []
        for ax in getattr(figure, "axes", []):
            assert ax.bbox.width > 2.5 * figure.dpi
            texts += [ax.title, ax.xaxis.label, ax.yaxis.label]
            texts += ax.get_legend().get_texts() if ax.get_legend() else []
            for k, axis in enumerate((ax.xaxis, ax.yaxis)):
                low, high = sorted(axis.get_view_interval())
                ticks = axis.get_ticklabels(which="both")
                texts += [tick for tick in ticks if low <= tick.get_position()[k] <= high]
        boxes = {text: text.get_window_extent().padded(-1) for text in texts if text.get_text()}
        for (one, box), (other, its) in itertools.combinations(boxes.items(), 2):
            assert not box.overlaps(its), (one, other)
        for text, box in boxes.items():
            assert figure.bbox.count_contains(box.corners()) == 4, text


@pytest.mark.trials(1, 8)
def test_any_entrants_and_labels(seed, rng, tried):
    omegas = rng.uniform(0.6, 1.7, 3).round(2).tolist()
    forms = {f"{omegas}": omegas, f"tuple({omegas})": omegas, f"np.array({omegas})": omegas}
    forms |= {"range(1, 3)": [1, 2], f"{omegas[0]}": omegas[:1]}
    chosen = {label(rng, k): form for k, form in zip(range(12), itertools.cycle(forms))}
    text = ", ".join(f'{k!r}: {{"method": "sor", "omega": {form}}}' for k, form in chosen.items())
    names = [label(rng, k) for k in range(1 + (9 + seed) % 10)]
    edits = {
        ENTRANTS: f"}}\nentrants = {{{text}}}\ndel lengths",
        FAMILIES: f"families = dict.fromkeys({names}, mt.problems.problem2)",
        CONTENDERS: f"contenders = entrants\n{CONTENDERS}",
    }
    fewer = {"four, families,": "four, {},", "both, families,": "both, {},"}
    page, names_of_page = run(tried, edits, NO_PDF | fewer)
    assert_no_overprint(page)
    assert "differs" not in said(page, RACE) and "differs" in said_from(page, "def says")
    A, b = mt.problems.problem2(3, [0, 3, 0])
    y = np.full(3, (b / A.sum(axis=(1, 2, 3))).max())  # the least multiple of (1, 1, 1) above S
    assert len(names_of_page["runs"]) == 12 * len(names)
    for record in names_of_page["runs"][:12]:
        counts = [plain_sor(A, b, y, omega) for omega in forms[chosen[record["method"]]]]
        assert record["iterations"] == min(filter(None, counts))
    assert said(page, "plots.table(*summary(").count("<td>your families</td>") == 12


@pytest.mark.trials(2, 30)
def test_any_equation_as_a_family(seed, rng, tried):
    A, b, x = inputs.equation(rng, 2 * seed + seed // 3 % 2)  # two quick trials: none, and mixed
    family = (
        f'{{"own": lambda n, rng: ({inputs.tensor_text(rng, A)}, {inputs.vector_text(rng, b)})}}'
    )
    edits = {
        FAMILIES: f"families = {family}",
        STUDY_FAMILIES: f"{family}\nstudy_sizes, draws, seed = [7], 1, 0",
        CONTENDERS: f'contenders = {{"SOR": {{"method": "sor"}}, "N": {{}}}}\n{CONTENDERS}',
    }
    page, names = run(tried, edits)
    words = said(page, RACE)
    assert ("no nonnegative solution" in words) == (x is None)
    assert ("left out" in words) == (x is None or x.min() < 1e-6) == (not names["runs"])
    assert "met an error" not in said_from(page)
    for record in names["runs"] + names["below"]:
        if record["outcome"] in names["SOLVED"]:
            y, top = record["result"].x ** (A.ndim - 1), x ** (A.ndim - 1)
            is_largest = abs(y - top).max() <= 1e-3 * top.max()
            assert is_largest == (record["outcome"] in ("only", "largest"))
    table = said(page, TABLE)
    assert f"n = {len(b)}" in table and "find their own start, above every solution: N." in table
    newton = re.search(r"<td>N</td><td>(.*?)</td>", table)[1]
    assert (newton == "1 failed") == (x is None)
    assert x is not None or "<td>SOR</td><td>1 failed" in table


@pytest.mark.trials(1, 16)
def test_any_table_of_means(seed, rng, tried):
    omegas = [round(rng.uniform(0.7, 1.7), 2), round(rng.uniform(2.2, 3), 2)]
    sizes, draws, m = rng.integers(2, 5, 2).tolist(), 1 + seed % 3, int(rng.choice([2, 4]))
    sizes += sizes[:1]
    line, count = (
        ("from_below", "from_above")[seed % 2],
        ("iterations", "contractions")[seed // 2 % 2],
    )
    edits = {
        STUDY_FAMILIES: f'{{"own": partial(mt.problems.problem2, m={m})}}\n'
        f"study_sizes, draws, seed = np.array({sizes}), {draws}, {seed}",
        CONTENDERS: f'contenders = {{w: {{"method": "sor", "omega": w}} for w in {omegas}}}\n'
        + CONTENDERS,
        "line = from_below": f"line = {line}",
        'count = "iterations"': f"count = {count!r}",
    }
    page, _ = run(tried, edits)
    words = said(page, TABLE)
    assert f"Mean {count}" in words and f"Seed: {seed}." in words and "1e-8 σ within 3000" in words
    assert ("Start: The origin" in words) == (line == "from_below") != ("above every" in words)
    for omega in omegas:
        entries = []
        for n in sorted(set(sizes)):
            found = []
            for k in range(draws * sizes.count(n)):
                A, b = mt.problems.problem2(n, [seed, n, k], m=m)
                top = (b / reference.contract(A, np.ones(n))).max()
                found.append(plain_sor(A, b, np.full(n, top * (line == "from_above")), omega))
            counts = [k + (count == "contractions") for k in found if k is not None]
            parts = [f"{counts[0]} in one run"] if len(counts) == 1 else []
            if len(counts) > 1:
                error = statistics.stdev(counts) / len(counts) ** 0.5
                parts = [f"{statistics.mean(counts):.1f} ± {error:.1f}"]
            entries.append(", ".join(parts + [f"{found.count(None)} failed"] * (None in found)))
        assert "".join(f"<td>{cell}</td>" for cell in (omega, *entries)) in words


YIELD = "yield (x := np.sign(y) * np.abs(y) ** (1 / p))"
#: An edit of the reader's method or of its options, and words of the page's answer.
MISTAKES = [
    (YIELD, "return y", "must yield"),
    (YIELD, "yield y[1:]", "An iterate"),
    (YIELD, "yield undefined", "NameError"),
    (YIELD, "A *= 2; yield x", "read-only"),
    ('mine, "alpha": 1.5', 'mine, "omega": 1.5', "unexpected keyword argument 'omega'"),
    ('mine, "alpha": 1.5', '"jacobi", "omega": 1.5', "cannot use omega"),
    ('mine, "alpha": 1.5', '"jacobi", "alpha": np.linspace(0, 1, 3)', "alpha must"),
    ('mine, "alpha": 1.5', '"jacobi", "alpha": []', "alpha must"),
    ('mine, "alpha": 1.5', '"jacobi", "rtol": 1e-14', "leave out rtol"),
]


@pytest.mark.trials(1, len(MISTAKES))
def test_a_mistake_gets_one_line(seed, tried):
    old, new, answer = MISTAKES[seed]
    page, _ = run(tried, {old: new})
    [line] = [line for line in said(page, TABLE).splitlines() if "differs" in line]
    assert "mine, α = 1.5 met an error" in line and answer in line


@pytest.mark.trials(0, 6)
def test_odd_sizes(seed, tried):
    sizes = ["[]", "3", "[1, 2]", "range(0, 3)", "np.geomspace(2, 4, 3)", "[10**4]"][seed]
    edits = {SIZES: f"\nsizes = {sizes}", FAMILIES: FAMILIES}
    page, names = run(tried, edits | {"lengths = [1, 1.1, 1.4, 1.8, 1.9, 1.95]": "lengths = 1.5"})
    assert {record["n"] for record in names["runs"]} == [
        set(),
        {3},
        {1, 2},
        {1, 2},
        {2, 3, 4},
        set(),
    ][seed]
    assert "met an error" not in said_from(page)


def test_the_files_are_kept_in_the_readers_folder(tried, tmp_path):
    run(tried, {"keep_in = None": 'keep_in = "my paper/results"'}, {})
    files = {path.name: path.read_bytes() for path in (tmp_path / "my paper/results").iterdir()}
    tables = {"runs.csv", "race.csv", "race.tex", "draws.csv", "study.csv", "study.tex"}
    assert set(files) == tables | {"residuals.pdf"}
    assert b"/FontFile2" in files["residuals.pdf"] and b"/Type3" not in files["residuals.pdf"]
    tex = files["study.tex"].decode("ascii")  # so that any LaTeX takes it
    assert "Start: The origin" in tex and "Stopping rule" in tex
