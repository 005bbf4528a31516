"""The race notebook's rivals, meter, referee and exports, and the rivals of the benchmarks."""

import ast
import csv
import itertools
import json
import re
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import matplotlib
import numpy as np
import pytest
import reference
import scipy.optimize
import scipy.spatial
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb

import mtensor as mt
from benchmarks import dense, rivals, sparse
from mtensor import plots
from mtensor._solvers.driver import Verdict
from mtensor._tensors import kernels
from mtensor.experiments import paper_rule, stored_tables

SEEDS = st.integers(0, 2**32)


def code_cells(notebook):
    path = Path(__file__).parents[1] / "notebooks" / notebook
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def definitions(notebook, *names):
    """Return a notebook's imports, functions, upper-case constants and `names`, and no more."""
    namespace, constant = {}, "|".join(["[A-Z]{3,}", *names])
    for cell in code_cells(notebook):
        for node in ast.parse(cell).body:
            code = ast.unparse(node)
            is_constant = re.match(rf"({constant}) \|?= ", code)
            if is_constant or isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
                exec(code, namespace)
    return SimpleNamespace(**namespace)


book = definitions("13-race.ipynb", "lengths", "entrants", "paper", "harder")
FAMILIES = book.paper | book.harder


def iterates(A, b, method, steps, x0=None):
    path = []
    mt.solve(A, b, x0, method=method, rtol=0, maxiter=steps, callback=path.append, check=False)
    return np.array(path)


@pytest.mark.parametrize("own_start", [False, True])
def test_the_homotopy_follows_its_path_where_the_equation_is_linear_in_y(own_start):
    M, b, x0 = np.array([[1, -0.9], [-0.5, 1]]), np.array([1.0, 2.0]), np.array([2.0, 2.0])
    method = partial(book.homotopy, own_start=own_start)
    path = iterates(*mt.problems.example_1_2(3 * M, b), method, 3, x0)[int(own_start) :]
    E = np.eye(2) if own_start else np.diag(b / x0**3)
    for x, t in zip(path[:2], (0.25, 0.75), strict=True):
        np.testing.assert_allclose((t * M + (1 - t) * E) @ x**3, b)


@pytest.mark.parametrize(("alpha", "gamma"), [(1, 1), (1.4, 0.5)])
def test_the_preconditioned_splitting_is_gauss_seidel_on_the_tensor_written_out(alpha, gamma):
    A, b = mt.problems.problem4(3, rng=0)
    Q = np.diag(1 / np.einsum("iiii->i", A))
    Q -= gamma * np.diag([Q[i, i] * A[i, i + 1, i + 1, i + 1] for i in (0, 1)], 1) @ Q
    steps = {"rtol": 0, "maxiter": 9, "check": False}
    expected = mt.solve(np.tensordot(Q, A, 1), Q @ b, method="gauss-seidel", alpha=alpha, **steps)
    ours = mt.solve(A, b, method=partial(book.preconditioned, alpha=alpha, gamma=gamma), **steps)
    np.testing.assert_allclose(ours.x, expected.x)


def test_anderson_with_one_unknown_and_one_step_of_memory_is_the_secant_method():
    A, b = mt.problems.example_2_2()
    y = iterates(A, b, partial(book.anderson, depth=1), 4, x0=[1.8, 2])[:, 0] ** 2
    f = y - 3 * np.sqrt(y) + 2
    np.testing.assert_allclose(y[2:], y[1:-1] - f[1:-1] * np.diff(y)[:-1] / np.diff(f)[:-1], 1e-9)


def test_root_works_in_y():
    A, b = mt.problems.example_1_2(np.array([[3, -2.7], [-1.5, 3]]), np.array([1.0, 2.0]))
    assert mt.solve(A, b, [3, 3], method=book.scipy_root).nit == 1  # it is linear in y
    assert mt.solve(A, b, [3, 3], method=partial(book.scipy_root, power=1)).nit > 3


@pytest.mark.parametrize("rival", ["homotopy", "preconditioned", "anderson"])
@given(seed=SEEDS, m=st.integers(2, 5), n=st.integers(1, 5))
def test_a_rival_finds_a_planted_solution(rival, seed, m, n):
    rng = np.random.default_rng(seed)
    B, x = rng.random((n,) * m), rng.uniform(0.5, 2, n)
    b = rng.uniform(0.2, 1, n) * reference.contract(B, x)
    A = book.shifted(B, (reference.contract(B, x) + b) / x ** (m - 1))
    result = mt.solve(A, b, method=getattr(book, rival))
    assert result.success
    np.testing.assert_allclose(result.x, x, rtol=1e-8)


def test_the_meter_counts_hidden_work_and_shares_the_stopping_test():
    def wasteful(A, b, x):
        for k in range(1, 5):
            mt.contract(A, x), mt.contract(A, x + 0.5), mt.contract(2 * A, x), mt.jacobian(A, x)
            yield (x := np.full(2, 10.0 * k))

    A, b = mt.problems.example_2_2()
    _, counts = book.metered(A, b, (np.zeros(2), 0), paper_rule(A, b), wasteful)
    assert counts == (4, 5 + 4 + 4, 4)


def test_a_generator_and_a_built_in_method_get_the_same_bill():
    A, b = book.problem(FAMILIES["triangular"], 6)
    start, rule = book.from_above(A, b), paper_rule(A, b)
    _, inside = book.metered(A, b, start, rule, "s-meqm")
    _, outside = book.metered(A, b, start, rule, book.anderson, depth=0)  # that is S-MEQM
    fee = start[1]
    assert fee > 0 and inside == outside == (inside[0], inside[0] + 1 + fee, fee)


@pytest.mark.parametrize("solver", ["hybr", "lm"])
@given(seed=SEEDS)
def test_root_pays_for_what_scipy_does_up_to_the_finish_line(solver, seed):
    A, b = mt.problems.problem2(4, seed)
    x0, rule, points, slopes = np.ones(4), paper_rule(A, b), set(), set()

    def F(y):
        points.add(tuple(y))
        if np.abs(value := reference.contract(A, np.cbrt(y)) - b).max() <= rule["atol"]:
            raise StopIteration
        return value

    def J(y):
        slopes.add(tuple(y))
        return mt.jacobian(A, np.cbrt(y)) / (3 * np.cbrt(y) ** 2)

    with pytest.raises(StopIteration):
        scipy.optimize.root(F, x0, jac=J, method=solver, tol=0)
    _, counts = book.metered(A, b, (x0, 0), rule, book.scipy_root, solver=solver)
    assert counts == (len(points) - 1, len(points), len(slopes))


def really_computed(job):
    """Return what the job returns, and how many contractions and Jacobians it computed."""
    with (
        patch.object(kernels, "stages", wraps=kernels.stages) as contractions,
        patch.object(kernels, "derivatives", wraps=kernels.derivatives) as jacobians,
    ):
        return job(), (contractions.call_count, jacobians.call_count)


@pytest.mark.parametrize("n", [5, 8, 11, 14])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_default_and_the_start_are_billed_for_what_they_compute(family, n):
    A, b, *_ = book.problem(FAMILIES[family], n)
    rule, (x0, fee) = paper_rule(A, b), book.from_above(A, b)
    _, (_, *bill) = book.metered(A, b, (x0, fee), rule)
    with patch("mtensor._solvers.solve.verdict", return_value=Verdict()):  # on nobody's bill
        assert tuple(bill) == really_computed(lambda: mt.solve(A, b, **rule))[1]
    certificate, search = really_computed(lambda: mt.certify(A))
    assert search == (fee + 1, fee)
    np.testing.assert_allclose(x0 / x0[0], certificate.witness / certificate.witness[0])


def test_every_entrant_starts_on_the_line():
    A, b = book.problem(FAMILIES["Problem 3"], 5)
    start, rule = book.from_above(A, b), paper_rule(A, b) | {"maxiter": 0}
    for options in book.entrants.values():
        result, _ = book.metered(A, b, start, rule, options["method"])
        np.testing.assert_array_equal(result.x, start[0])


LENGTHS = [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.85, 1.9, 1.93, 1.95, 1.97, 1.99]
FINER = {
    "S-MEQM": {"alpha": LENGTHS},
    "SOR": {"omega": LENGTHS},
    "preconditioned": {"alpha": [1, 1.2, 1.5, 1.9], "gamma": [0.5, 1, 1.5]},
    "homotopy": {"h": [0.1, 0.25, 0.5, 0.75, 1], "own_start": [False, True]},
    "Anderson": {"depth": [1, 2, 3, 5, 10, 20, 40]},
}


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "nearly singular"])
def test_the_heats_find_nearly_the_best_setting(family):
    A, b, *_ = book.problem(FAMILIES[family], 10)
    start, rule = book.from_above(A, b), paper_rule(A, b)
    verdict = book.referee(A, b, rule["atol"])
    for label, lists in FINER.items():
        tuned = book.work(book.best(A, b, start, rule, verdict, book.entrants[label]))
        capped = rule | {"maxiter": int(min(tuned, rule["maxiter"]))}
        for values in itertools.product(*lists.values()):
            options = book.entrants[label] | dict(zip(lists, values, strict=True))
            other = book.work(book.attempt(A, b, start, capped, verdict, options))
            assert other >= 0.9 * tuned, (label, values)


def test_failures_are_recorded_and_bugs_are_reported(capsys):
    def method(step):
        return {"method": lambda A, b, x: (step(x) for _ in range(5))}

    entrants = {
        "stalled": method(lambda x: x + 1),
        "diverged": method(lambda x: x + np.nan),
        "singular": method(lambda x: np.linalg.solve(np.outer(x, x), x)),
        "declined": book.homotopy,  # a method with no options may stand alone
        "smallest": {"method": "jacobi"},
    }
    runs = book.race(entrants, {"zeros": book.with_zeros}, [4], book.from_below)
    assert [run["outcome"] for run in runs] == list(entrants)
    assert [book.work(run) == np.inf for run in runs] == [True] * 4 + [False]
    contract = mt.contract
    wrong = {"bug": method(lambda x: 1 / 0), "cheat": {"method": "jacobi", "atol": 1e9}}
    runs = book.race(wrong, {"zeros": book.with_zeros}, [3, 4])
    assert {run["outcome"] for run in runs} == {"error"} and mt.contract is contract
    bug, cheat = capsys.readouterr().out.splitlines()
    assert "bug met an error. ZeroDivisionError" in bug and "leave out atol" in cheat


@pytest.mark.parametrize("seed", range(5))
def test_the_referee_names_every_solution(seed):
    A, b = book.with_zeros(4, np.random.default_rng(seed))
    verdict = book.referee(A, b, 1e-8)
    assert verdict(reference.jacobi_from_above(A, b, np.ones(4))) == "largest"
    assert verdict(reference.jacobi_from_zero(A, b)) == "smallest"
    assert verdict(np.ones(4)) == "inexact"

    A, b, x0 = book.mixed(4, np.random.default_rng(seed))
    assert b.min() < 0 and (reference.contract(A, x0) <= b).all()
    first, *others = map(book.referee(A, b, 1e-8), mt.solutions(A, b))
    assert first == "largest" and set(others) <= {"other"}


def test_the_referee_trusts_neither_the_default_nor_a_loose_rule(monkeypatch):
    A, b = mt.problems.problem1(3, rng=0)
    assert book.referee(A, b, 1e9)(np.ones(3)) == "inexact"
    wrong = SimpleNamespace(x=np.array([1.0, 2.0]), status="converged", success=True)
    monkeypatch.setattr(mt, "solve", lambda A, b: wrong)
    with pytest.raises(ValueError, match="referee"):
        book.largest(*mt.problems.example_2_2())


def test_a_problem_that_the_referee_cannot_judge_is_left_out_aloud(capsys):
    families = {"none": lambda n, rng: (mt.problems.example_2_2().A, np.array([-7.0, 4.0]))}
    runs = book.race({"default": {}}, families | {"one": mt.problems.problem1}, [2])
    assert [run["family"] for run in runs] == ["one"]
    assert "none at n = 2 is left out" in capsys.readouterr().out


@given(
    st.lists(st.lists(st.sampled_from([1, 2, 3, 7, np.inf]), min_size=3, max_size=3), min_size=1)
)
def test_a_profile_follows_its_definition(problems):
    taus, shares = book.profile(np.array(problems, dtype=float).T)
    assert len(shares) == 3
    for method, share in enumerate(shares):
        ratios = [costs[method] / min(costs) for costs in problems if costs[method] < np.inf]
        assert set(ratios) <= set(taus)
        assert list(share) == [sum(r <= tau for r in ratios) / len(problems) for tau in taus]


@given(label=st.text("=+-@ \t\r\n\"',;a1α", max_size=6))
def test_a_label_in_csv_is_one_cell_and_no_formula(tmp_path_factory, label):
    book.write_csv(path := tmp_path_factory.getbasetemp() / "labels.csv", [label], [[label, -1]])
    with path.open(newline="", encoding="utf-8-sig") as file:
        [header], [cell, number] = csv.reader(file)
    assert header == cell and cell in (label, "'" + label) and number == "-1"
    assert not cell.strip().startswith(tuple("=+-@"))


def test_awkward_labels_stay_text_through_every_exit(tmp_path):
    labels, group = ["=1+1", r"$\oops$ & 5%", "_S_α"], {"-$_$": ["@$^$"]}
    runs = book.race({label: {} for label in labels}, {"@$^$": mt.problems.problem1}, [3])
    book.write_csv(path := tmp_path / "table", *book.summary(runs, group))
    _, *cells = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    assert [row[:2] for row in cells] == [["'-$_$", text] for text in ("'=1+1", *labels[1:])]

    book.write_latex(path, *book.summary(runs, group))
    for text in (r"{-{}\$\_\$}", r"{\$\textbackslash{}oops\$ \& 5\%}", r"{\_S\_$\alpha$}"):
        assert text in path.read_text(encoding="utf-8")

    book.outcome_map(runs).savefig(path)  # as mathematics, these labels would raise an error
    (figure := book.profiles(runs, group, book.work)).savefig(path)
    assert [text.get_text() for text in figure.axes[0].get_legend().get_texts()] == labels


def test_a_new_entrant_gets_a_colour_of_its_own():
    count = len(book.entrants) + 4
    runs = book.race({str(k): {} for k in range(count)}, {"one": mt.problems.problem1}, [3])
    lines = book.profiles(runs, {"all": ["one"]}, book.work).axes[0].lines
    assert len(lines) == count
    assert scipy.spatial.distance.pdist([to_rgb(line.get_color()) for line in lines]).min() > 0.2


def test_the_table_of_means_agrees_with_the_stored_table_1():
    entrants = {"fast": {"method": "s-meqm", "alpha": 1.9}}
    course = {"P1": mt.problems.problem1}, [10], book.from_below
    runs = book.race(entrants, *course, draws=100, judge=book.finish_line)
    [cell] = [c for c in stored_tables() if c[:4] == ("s-meqm", 1.9, "max", 10)]
    [[*_, entry]] = book.means(runs, "iterations")[1]
    assert entry == f"{cell.mean:.1f} ± {cell.stderr:.1f}"


@pytest.mark.parametrize(
    ("counts", "entry"),
    [
        ([1, 2, 6], "3.0 ± 1.5"),
        ([4, None, 8], "6.0 ± 2.0, 1 failed"),
        ([7, None, None], "7 in one run, 2 failed"),
        ([0], "0 in one run"),
        ([None, None], "2 failed"),
    ],
)
def test_an_entry_keeps_failures_apart(counts, entry):
    runs = [
        {"outcome": "stalled", "k": 99} if k is None else {"outcome": "only", "k": k}
        for k in counts
    ]
    assert book.entry(runs, "k") == entry


def test_a_size_given_twice_gets_new_draws():
    seen = []

    def family(n, rng):
        seen.append(mt.problems.problem4(n, rng))
        return seen[-1]

    book.race({}, {"": family}, [3, 2, 3], draws=2)
    assert sorted(len(b) for _, b in seen) == [2, 2, 3, 3, 3, 3]
    assert len({A.flat[1] for A, _ in seen}) == 6


def test_the_recipe_for_print_embeds_truetype_and_changes_no_setting(tmp_path):
    figure = plots.histories({"α = 1, ω = 1.3": [1, 1e-9]}, title="σ")
    before = matplotlib.rcParams.copy()
    book.save_for_print(figure, tmp_path / "fit.pdf")
    book.save_for_print(figure, tmp_path / "fit.eps")
    assert matplotlib.rcParams.copy() == before
    figure.savefig(tmp_path / "plain.pdf")
    fit, plain = ((tmp_path / name).read_bytes() for name in ("fit.pdf", "plain.pdf"))
    assert b"/Type3" in plain and b"/Type3" not in fit and b"/FontFile2" in fit
    assert set(re.findall(rb"/FontType (\d+)", (tmp_path / "fit.eps").read_bytes())) == {b"42"}


KRYLOV = {"scaled": [True], "method": ["gmres"]}


@pytest.mark.parametrize(
    ("problem", "method", "lists"),
    [
        (mt.problems.problem4(6, 0), dense.hybr, {"scaled": [True, False]}),
        (mt.problems.problem4(6, 0), rivals.anderson, {"depth": [2]}),
        (mt.problems.random_sparse(40, 0), rivals.anderson, {"depth": [10]}),
        (mt.problems.random_sparse(40, 0), sparse.newton_krylov, KRYLOV),
    ],
)
def test_a_timed_rival_starts_with_us_and_stops_as_soon_as_it_is_accurate(problem, method, lists):
    A, b = problem
    job, F, points = rivals.from_our_start(A, b, method, **lists), rivals.InY.F, []

    def watched(equation, y):
        points.append(np.abs(y) ** (1 / (A.ndim - 1)))
        return F(equation, y)

    with patch.object(rivals.InY, "F", watched):
        job()
    A = A if isinstance(A, np.ndarray) else A.toarray()
    np.testing.assert_allclose(points[0], mt.solve(A, b, maxiter=0).x)
    errors = [
        np.max(np.abs(reference.contract(A, x) - b) / (reference.contract(np.abs(A), x) + b))
        for x in points
    ]
    assert errors[-1] <= 1e-12 < min(errors[:-1])


def test_a_timed_rival_has_the_exact_jacobian_in_y():
    (A, b), y = mt.problems.problem4(4, 0), np.arange(1.0, 5)
    equation = rivals.InY(A, b, lambda k, x: False)
    slopes = scipy.optimize.approx_fprime(y, lambda y: reference.contract(A, np.cbrt(y)))
    np.testing.assert_allclose(equation.J(y), slopes, rtol=1e-4)


def test_a_run_that_leaves_the_orthant_and_comes_back_has_not_diverged():
    A, b = mt.problems.example_1_2(3 * np.eye(2), [1, 1])  # y = 1, from y = 8 at α = 1.5
    start, rule, options = np.full(2, 2.0), paper_rule(A, b), {"method": "s-meqm", "alpha": 1.5}
    assert mt.solve(A, b, start, maxiter=1, **options).x.max() < 0
    verdict = book.referee(A, b, rule["atol"])
    assert book.attempt(A, b, (start, 0), rule, verdict, options)["outcome"] == "only"
