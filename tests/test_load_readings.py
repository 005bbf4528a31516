"""A table of text is read right, or a warning or an error leads to the right array."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest
import pyttb
import reference
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from saved_files import advised, attempt, offers, outcome, saved

import mtensor as mt

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def write(tmp_path):
    def write(content, name="A.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return write


EXAMPLE = [[[1, -1.5], [0, -1]], [[0, 0], [0, 1]]]  # the paper's Example 2.2
ENTRIES = "1 1 1 1\n1 1 2 -1.5\n1 2 2 -1\n2 2 2 1\n"
REVERSED = "1 1 1 1\n2 1 1 -1.5\n2 2 1 -1\n2 2 2 1\n"
LABELLED = "".join(f'"{k}" {line}\n' for k, line in enumerate(ENTRIES.splitlines(), 1))
M = [[4, -1], [-2, 5]]
TITLES = ["Example 2.2", "b (kN)", "b_1", "n = 2", "b [1/s]", "case 2", "run 7", "rate in 1/s"]


def octave(*rows):
    head = "# Created by Octave 8.4.0\n# name: A\n# type: matrix\n"
    head += f"# rows: {len(rows)}\n# columns: {len(rows[0].split())}\n"
    return head + "".join(f" {row}\n" for row in rows) + "\n\n"


def rows(content):
    return np.loadtxt(content.splitlines()).tolist()


def listed(content, n):
    """The tensor of a list that counts from 1."""
    table = np.array(rows(content))
    A = np.zeros((n,) * (table.shape[1] - 1))
    np.add.at(A, tuple(table[:, :-1].T.astype(int) - 1), table[:, -1])
    return A.tolist()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (ENTRIES, EXAMPLE),
        ("0 0 0 1\n0 0 1 -1.5\n0 1 1 -1\n1 1 1 1\n", EXAMPLE),
        ("1 1 1 1\n2 2 2 2\n", [[[1, 0], [0, 0]], [[0, 0], [0, 2]]]),
        ("1 1 2\n1 2 -1\n2 2 3\n", [[2, -1], [0, 3]]),
        ("Problem 1 matrix\n1 1 4\n1 2 -1\n2 1 -2\n2 2 5\n", M),
        ("My data\n1 1 4\n2 2 5\n", [[4, 0], [0, 5]]),
        ("My data\n1 0 -0.5\n-2 3 0\n0 -1 4\n", [[1, 0, -0.5], [-2, 3, 0], [0, -1, 4]]),
        ("node value\n1 2 5\n2 1 4\n3 3 6\n", [4, 5, 6]),  # R's write.table with quote=FALSE
        ("1 1 2\n1 2 0.5\n2 1 3\n", [[2, 0.5], [3, 0]]),
        ("k j i value\n" + REVERSED, EXAMPLE),
        ("# i j k value\n" + ENTRIES, EXAMPLE),
        ("# j i value\n1 1 2\n1 2 1\n2 1 1\n2 2 3\n", [[2, 1], [1, 3]]),  # the same either way
        ("1 0 0\n0 1 0\n0 0 1\n", np.eye(3).tolist()),
        ("dim_2 dim_1 dim_0 A\n" + REVERSED, EXAMPLE),
        ("# n i j value\n" + ENTRIES, EXAMPLE),
        ("# sorted by k j i\n" + ENTRIES, EXAMPLE),
        ("z y x value\n" + ENTRIES, EXAMPLE),
        ("col row x\n1 1 4\n2 1 -1\n1 2 -2\n2 2 5\n", M),
        ("4 -1\n-2 5\n", M),
        ("4,-1\n-2,5\n", M),
        # pandas
        (",0\n0,3\n1,1\n2,2\n", [3, 1, 2]),
        (",b\n0,3\n1,1\n0,2\n", [3, 1, 2]),
        (",0,\n0,3,\n1,1,\n2,2,\n", [3, 1, 2]),
        ("i,0\n0,3\n1,1\n2,2\n", [3, 1, 2]),
        ("0,1,2,3\n" + ENTRIES.replace(" ", ","), EXAMPLE),
        (",1,0\n1,5,-2\n0,-1,4\n", M),
        ("i,1,2\n1,4,-1\n2,-2,5\n", M),
        ("0,1\n4,-1\n-2,5\n", M),
        (",,0\n0,0,4\n0,1,-1\n1,0,-2\n1,1,5\n", M),
        # R
        ('"i" "j" "k" "value"\n' + LABELLED, EXAMPLE),
        ("dim1 dim2 dim3 value\n" + LABELLED.replace('"', ""), EXAMPLE),
        ('"V1" "V2" "V3" "V4"\n' + LABELLED, EXAMPLE),
        (LABELLED, EXAMPLE),
        ('"row","col",""\n1,1,4\n1,2,1\n2,2,5\n', [[4, 1], [0, 5]]),
        ('"V1" "V2"\n"1" 4 -1\n"2" -2 5\n', M),
        ('"","V1","V2"\n"1",4,-1\n"2",-2,5\n', M),
        ('"x"\n"1" 3\n"2" 0\n', [3, 0]),
        ('"";"x"\n"1";3,5\n"2";0\n', [3.5, 0]),
        # a first 0 that is a value, and titles that are not
        ("0\n1.5\n2\n", [0, 1.5, 2]),
        ("b\n0\n1.0\n", [0, 1]),
        ('Title\n""\nb\n0\n1\n', [0, 1]),
        *((f"{title}\n3\n4\n", [3, 4]) for title in TITLES),
        # Octave declares the shape
        (octave("0 1", "1 0"), [[0, 1], [1, 0]]),
        (octave("1 2.5", "2 3.5"), [[1, 2.5], [2, 3.5]]),
        (octave("1 1 2", "1 2 1", "2 2 3"), [[1, 1, 2], [1, 2, 1], [2, 2, 3]]),
        (octave("1 1 1", "1 -2 3", "2 2 1"), [[1, 1, 1], [1, -2, 3], [2, 2, 1]]),
        (octave("1 1 5"), [1, 1, 5]),
        (octave("0", "1.5", "2.5"), [0, 1.5, 2.5]),
        (octave("1 1 4", "1 2 -1", "2 1 -2", "2 2 5"), M),
    ],
)
def test_one_reading(write, content, expected):
    assert reference.dense(mt.load(write(content))).tolist() == expected


CYCLE = "1 2 3 1\n2 3 4 1\n3 4 1 1\n4 1 2 1\n"
MIRRORED = np.transpose(EXAMPLE).tolist()

TIES = [  # a file, then the reading that is returned, then the others
    # a first line 0 or 0,1,…
    ("0\n1.5\n2.5\n", [0, 1.5, 2.5], [1.5, 2.5]),
    ("0\n1.0\n2.5\n", [1, 2.5], [0, 1, 2.5]),
    ("0\n3\n1\n", [0, 3, 1], [3, 1]),
    ("# notes\n0\n1.5\n", [0, 1.5], [1.5]),
    ("0,1\n1,4.0\n2,9.0\n3,1.0\n", [4, 9, 1], [1, 4, 9, 1]),
    (
        "0,1,2\n1,2,1.0\n2,0,3.0\n0,2,1.0\n1,1,5.0\n",
        [[0, 0, 1], [0, 5, 1], [3, 0, 0]],
        [[0, 2, 1], [0, 5, 1], [3, 0, 0]],
    ),
    # a list or a block
    (CYCLE, listed(CYCLE, 4), rows(CYCLE)),
    ("My data\n" + CYCLE, listed(CYCLE, 4), rows(CYCLE)),
    ("1 1 0.5\n1 1 0\n1 1 0\n", [0.5], [[1, 1, 0.5], [1, 1, 0], [1, 1, 0]]),
    ("1 2\n3 4\n", [2, 0, 4], [[1, 2], [3, 4]]),
    ("2,-1\n0,3\n", [[2, -1], [0, 3]], [3, 0, -1]),
    ("1 1 1\n1 1 1\n1 1 1\n", [3], [[1, 1, 1]] * 3),
    ("1 2 3\n4 5 6\n7 8 9\n", rows("1 2 3\n4 5 6\n7 8 9"), listed("1 2 3\n4 5 6\n7 8 9", 8)),
    ("1,1,5\n", [1, 1, 5], [5]),
    ('"V1","V2","V3"\n2,2,5\n', [[0, 0], [0, 5]], [2, 2, 5]),
    ("0,1,0\n1,0,4\n", [[0, 0], [4, 0]], [[1, 0], [0, 4]]),
    (octave(*ENTRIES.splitlines()), EXAMPLE, rows(ENTRIES)),
    (
        pd.DataFrame([[1, 1, 2], [1, 2, 1], [2, 2, 3]]).to_csv(),
        [[2, 1], [0, 3]],
        [[1, 1, 2], [1, 2, 1], [2, 2, 3]],
    ),
    (
        pd.DataFrame([[1, 1, 2], [1, 2, 0], [2, 2, 3]]).to_csv(),
        [[2, 0], [0, 3]],
        [[1, 1, 2], [1, 2, 0], [2, 2, 3]],
    ),
    (
        "1 1 2 3\n2 2 1 4\n",
        [[[0, 3], [0, 0]], [[0, 0], [4, 0]]],
        [[[1, 1], [2, 3]], [[2, 2], [1, 4]]],
        [[[1, 2], [1, 3]], [[2, 1], [2, 4]]],
    ),
    # the order of the columns
    ("# k i j value\n" + ENTRIES, np.transpose(EXAMPLE, (1, 2, 0)).tolist(), EXAMPLE),
    ("# k j i\n# from run 7\n" + REVERSED, EXAMPLE, MIRRORED),
    ("% columns: k, j, i, a\n" + REVERSED, EXAMPLE, MIRRORED),
    ("# k j i value\n" + LABELLED, MIRRORED, EXAMPLE),
    ("n i value\n1 1 4\n1 2 -1\n2 1 -2\n2 2 5\n", M, np.transpose(M).tolist()),
    ("id i j value\n1 1 1 4\n2 2 2 5\n", listed("1 1 1 4\n2 2 2 5", 2), [[4, 0], [0, 5]]),
    # row labels, and a decimal comma
    (",b\n2,2\n0,3\n1,1\n", [3, 1, 2], [2, 3, 1]),
    (",b\n0,3\n2,4\n3,5\n", [3, 4, 5], [3, 0, 4, 5]),
    (",b\n1,3\n3,4\n", [3, 4], [3, 0, 4], [0, 3, 0, 4]),
    ("-6,4\n", [-6.4], [-6, 4]),
    ("2,0\n-1,3\n", [2, -1.3], [[2, 0], [-1, 3]]),
]


@pytest.mark.parametrize("tie", TIES, ids=lambda tie: tie[0][-40:])
def test_a_tie_warns_once_and_its_advice_leads_to_each_reading(write, tie):
    content, usual, *others = tie
    with pytest.warns(UserWarning, match="A.csv: The table is ambiguous") as caught:
        array, line = mt.load(path := write(content)), inspect.currentframe().f_lineno
    assert reference.dense(array).tolist() == usual
    assert [(warning.filename, warning.lineno) for warning in caught] == [(__file__, line)]
    message = str(caught[0].message)
    found = [reference.dense(mt.load(path, **offer)).tolist() for offer in offers(message)]
    assert found == [*others, usual]
    assert re.findall(r"of shape (\(.*?\))", message) == [str(np.shape(k)) for k in tie[1:]]


@pytest.mark.parametrize(
    ("content", "name", "options", "usual", "other"),
    [
        ("0,1\n1,4.0\n2,9.0\n", "b.csv", {"index_base": 0}, [0, 4, 9], [1, 4, 9]),
        ("0\n0.333333333333333\n", "b.txt", {}, [0, 0.333333333333333], [0.333333333333333]),
        ("0\n1.0\n2.5\n", "b.txt", {}, [0, 1, 2.5], [1, 2.5]),
    ],
)
def test_a_first_line_under_other_arguments_and_names(write, content, name, options, usual, other):
    array, message = attempt(path := write(content, name), **options)
    assert array.tolist() == usual
    assert mt.load(path, **options, **offers(message)[0]).tolist() == other


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        ("1,5\n2,25\n", [[1.5, 2.25], [5, 25], [[1, 5], [2, 25]]]),
        ("0,3\n1,1\n2,2\n", [[0.3, 1.1, 2.2], [3, 1, 2]]),
        ("1 1 1\n1 -2 3\n2 2 1\n", [[[1, 1, 1], [1, -2, 3], [2, 2, 1]]]),  # or a mistyped list
        ("0,4,-1\n1,-2,5\n", [M]),
        ("1 -1.5 0 -1\n0 0 0 1\n", [EXAMPLE, np.swapaxes(EXAMPLE, 1, 2).tolist()]),
    ],
)
def test_with_no_usual_reading_the_error_leads_to_each(write, content, readings):
    with pytest.raises(ValueError, match=r"pass \w+="):
        mt.load(path := write(content))
    found = [array.tolist() for array in advised(path)]
    assert all(reading in found for reading in readings)
    assert all(array in readings for array in found)


@pytest.mark.parametrize(
    "value", ["Sqrt[2]", "sqrt(2)", "about 1.5", "Pi", "-pi/2", "=SQRT(2)", "~1.5", "TRUE", "-"]
)
@pytest.mark.parametrize("above", ["", "b\n"])
def test_a_title_that_may_be_the_first_value(write, above, value):
    path = write(f"{above}{value}\n2\n3\n")
    with pytest.warns(UserWarning, match=rf"Line {1 + len(above) // 2} .*\(2,\).*header=True"):
        assert mt.load(path).tolist() == [2, 3]
    assert mt.load(path, header=True).tolist() == mt.load(path, n=2).tolist() == [2, 3]


@pytest.mark.parametrize(
    "content",
    ["sptensor\n3\n2 2 2\n4\n" + ENTRIES, "tensor\n3\n2 2 2\n1\n0\n0\n0\n-1.5\n0\n-1\n1\n"],
)
def test_a_typed_toolbox_file_with_no_last_line_break(write, content):
    with pytest.warns(UserWarning, match="no line break. If the number is whole, add one"):
        assert reference.dense(mt.load(write(content.rstrip()))).tolist() == EXAMPLE
    assert reference.dense(mt.load(write(content))).tolist() == EXAMPLE


def test_two_doubts_share_one_warning(write):
    _, message = attempt(write("Pi\n1 2\n3 4\n"))
    assert "header=True" in message and 'layout="matrix"' in message


@pytest.mark.parametrize("is_tiny", [False, True])
def test_saved_files_are_right_or_advised(tmp_path, is_tiny):
    for path, options, A in saved(tmp_path, 550, is_tiny):
        result = outcome(path, options, A)
        # By convention, one line of n numbers is a vector if n is given, and not a single entry.
        is_row = np.count_nonzero(A) == 1 and options.get("n") == A.ndim + 1
        assert result.startswith("right") or "good advice" in result or is_row, path.read_text()


def test_options_that_a_file_does_not_need_change_nothing(write):
    assert mt.load(write(",0\n0,3\n1,1\n2,2\n"), decimal=",").tolist() == [3, 1, 2]
    assert mt.load(write("0,1\n0,2\n0,3\n"), decimal=",").tolist() == [0.1, 0.2, 0.3]
    assert mt.load(write("0\n1.0\n2.5\n"), n=3).tolist() == [0, 1, 2.5]
    for header in ("i j k value\n", "# i j k value\n"):
        assert mt.load(write(header + ENTRIES), header=True).toarray().tolist() == EXAMPLE


def test_n_settles_a_comma_where_it_leaves_one_reading(write):
    assert mt.load(write("1,5\n2,25\n4,5\n"), n=3).tolist() == [1.5, 2.25, 4.5]
    assert mt.load(write("-6,4\n"), n=2).tolist() == [-6, 4]
    path = write("1,5\n2,25\n3,5\n")
    assert mt.load(path, n=4).tolist() == [5, 25, 5, 0]
    # These are also the bytes of a vector's three indices and values.
    assert pd.Series([5, 25, 5], [1, 2, 3]).to_csv(header=False).split() == path.read_text().split()
    with pytest.raises(ValueError, match=r"commas, of shape \(3,\).*columns, of shape \(3,\)"):
        mt.load(path, n=3)
    assert [array.tolist() for array in advised(path, n=3)] == [[1.5, 2.25, 3.5], [5, 25, 5]]


def test_quoted_indices_of_a_longer_vector(write):
    path = write('"1" 0.5\n"2" 0.25\n')
    assert mt.load(path, n=3).tolist() == [0.5, 0.25, 0]
    assert mt.load(path, n=2).tolist() == mt.load(path).tolist() == [0.5, 0.25]


def test_what_only_the_caller_can_know(write):
    assert mt.load(write("1,1,5\n"), n=3).tolist() == [1, 1, 5]
    assert mt.load(write("1,1,5\n"), n=2).toarray().tolist() == [[5, 0], [0, 0]]
    assert mt.load(write(octave("0 1", "1 0")), index_base=0).tolist() == [1, 0]
    assert mt.load(write("1 5\n2 7\n"), layout="matrix").tolist() == [[1, 5], [2, 7]]
    assert mt.load(write(REVERSED), columns=(2, 1, 0, 3)).toarray().tolist() == EXAMPLE


# Each writer saves A with options that `pick` chooses, and returns whether it needs no advice.


def entries(A, pick):
    return np.column_stack([np.argwhere(A) + pick(0, 1), A[A != 0]])


def numpy_list(path, A, pick):
    digits = pick("%.18e", "%.17g", ["%d"] * A.ndim + ["%.17g"])
    header = pick("", "a tensor", " ".join("ijkl"[: A.ndim]) + " value")
    np.savetxt(path, entries(A, pick), digits, pick(" ", "\t", ";", ", "), header=header)
    return True


def numpy_block(path, A, pick):
    block = A.reshape(len(A), -1, order=pick("C", "F"))
    np.savetxt(path, block, pick("%.18e", "%.17g"), pick(" ", ",", "\t"), header=pick("", "A"))


def numpy_binary(path, A, pick):
    with path.open("wb") as file:
        pick(np.save, np.savez, np.savez_compressed)(file, np.array(A, order=pick("C", "F")))
    return True


def to_csv(frame, path, pick, *, index, header):
    sep, decimal = pick((",", "."), ("\t", "."), (" ", "."), (";", ","))
    frame.to_csv(path, sep=sep, decimal=decimal, index=index, header=header)


def pandas_list(path, A, pick):
    frame = pd.DataFrame(entries(A, pick))
    frame = frame.astype(dict.fromkeys(range(A.ndim), pick(int, float)))
    frame.columns = pick(frame.columns, [*"ijkl"[: A.ndim], "value"])
    if is_named := "value" in frame:
        frame = frame[pick(frame.columns, frame.columns[::-1])]
    to_csv(frame, path, pick, index=pick(True, False), header=True)
    return is_named


def pandas_stacked(path, A, pick):
    names = pick(None, [f"dim_{k}" for k in range(A.ndim)])
    index = pd.MultiIndex.from_product([range(len(A))] * A.ndim, names=names)
    pd.Series(A.ravel(), index, name=pick(None, "A")).sort_values().to_csv(path)
    return True


def pandas_block(path, A, pick):
    frame = (
        pd.Series(A, name=pick(None, "b")) if A.ndim == 1 else pd.DataFrame(A.reshape(len(A), -1))
    )
    index, header = pick((True, True), (True, False), (False, True), (False, False))
    if index and header:
        frame = pick(frame, frame[::-1])
    to_csv(frame, path, pick, index=index, header=header)
    return A.ndim == 1 and len(A) > 2 and index and header


def scipy_files(path, A, pick):
    if A.ndim > 2:
        scipy.io.savemat(path, {"A": A}, appendmat=False, do_compression=pick(True, False))
        return True
    block = A.reshape(len(A), -1)
    matrix = pick(block, scipy.sparse.csr_array(block))
    with path.open("wb") as file:
        pick(
            lambda: scipy.io.mmwrite(file, matrix, comment=pick("", "A 3 3"), precision=17),
            lambda: scipy.io.savemat(file, {"A": matrix}),
            lambda: scipy.sparse.save_npz(file, scipy.sparse.coo_array(block)),
        )()
    return True


def pyttb_files(path, A, pick):
    data = pick(pyttb.tensor(A), pyttb.tensor(A).to_sptensor(), A)
    pyttb.export_data(data, str(path), pick(None, "%.17g"))
    return data is not A


WRITERS = [numpy_list, numpy_block, numpy_binary, scipy_files, pyttb_files]
WRITERS += [pandas_list, pandas_stacked, pandas_block]


@pytest.mark.parametrize("writer", WRITERS)
@given(rng=reference.generators, m=st.integers(1, 4), n=st.integers(2, 4))
def test_what_the_libraries_write(tmp_path_factory, writer, rng, m, n):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    # Whole numbers and many zeros look most like indices. The diagonal shows n in any list.
    size = (n,) * m
    A = pick(rng.standard_normal(size), -rng.integers(0, 3, size), -rng.integers(0, 9, size) / 4)
    A = A * (rng.random(size) < pick(0, 0.2, 1)) + 0.0
    A = pick(A, A + A.T)
    A[reference.diagonal_index(A)] = rng.integers(1, 4, n) + pick(0, rng.random())
    path = tmp_path_factory.getbasetemp() / "written.csv"
    needs_no_advice = writer(path, A, pick)
    array, message = attempt(path)
    if needs_no_advice or not message:
        assert_array_equal(array, A, strict=True)
    if message:
        assert any(np.array_equal(array, A) for array in advised(path)), (message, path.read_text())


@pytest.mark.parametrize("store", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    ("matrix", "options"),
    [
        ([[2, -1], [-1, 3]], {"symmetry": "symmetric"}),
        ([[0.0, -1], [1, 0]], {"symmetry": "skew-symmetric"}),
        ([[0.0, 0], [0, 0]], {}),
    ],
)
def test_matrix_market(tmp_path, store, matrix, options):
    scipy.io.mmwrite(path := tmp_path / "A.mtx", store(np.array(matrix)), **options)
    assert reference.dense(mt.load(path)).tolist() == matrix


def test_a_matrix_market_pattern(write):
    path = write("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n")
    assert mt.load(path).toarray().tolist() == [[0, 1], [1, 0]]
