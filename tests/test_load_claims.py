"""A reading is held against what the file says of itself: its shape, its names and its cells."""

import itertools
import re

import commented_files
import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from saved_files import attempt, offers

import mtensor as mt

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

EXAMPLE = np.array([[[1, -1.5], [0, -1]], [[0, 0], [0, 1]]])  # the paper's Example 2.2
SLICES = "1 -1.5\n0 -1\n\n0 0\n0 1\n"
ENTRIES = "1 1 1 1\n1 1 2 -1.5\n1 2 2 -1\n2 2 2 1\n"
EDGES = [(1, 2, 3), (2, 3, 4), (3, 4, 5), (1, 2, 5), (2, 4, 5)]


@pytest.fixture
def write(tmp_path):
    def write(content):
        (tmp_path / "A.csv").write_text(content, encoding="utf-8")
        return tmp_path / "A.csv"

    return write


def lines(rows, mark=",", end=""):
    return "".join(mark.join(map(str, row)) + end + "\n" for row in rows)


NODES = ["node1,node2,node3", '"Node 1","Node 2","Node 3"', "v0,v1,v2", "node_a,node_b,node_c"]
NODES += ["# n1 n2 n3", "# i j k", "i,j,k", "Triangles\nauthor1,author2,author3,"]


@pytest.mark.parametrize("edges", [EDGES, EDGES[:3], EDGES[:1], [*EDGES, (5, 5, 5)]])
@pytest.mark.parametrize("options", [{}, {"symmetric": True}, {"n": 5}, {"index_base": 1}])
@pytest.mark.parametrize("header", NODES)
def test_a_header_that_names_only_nodes(write, header, options, edges):
    _, message = attempt(write(f"{header}\n{lines(edges)}"), **options)
    assert 'hyperedge, add a column "weight", such as of 1s, and pass symmetric=True' in message


@pytest.mark.parametrize("header", ["", "node1,node2,node3\n", '"V1","V2","V3"\n', "u,v,w\n"])
def test_hyperedges_get_advice_that_builds_their_tensor(write, header):
    edges = [(1, 2, 3), (2, 3, 4), (3, 4, 5), (1, 5, 2)]
    as_weights, message = attempt(path := write(header + lines(edges)), symmetric=True)
    assert "hyperedge" in message and as_weights[0, 4] == as_weights[4, 0] == 2
    assert_array_equal(mt.load(path, symmetric=True, **offers(message)[-1]).toarray(), as_weights)

    B = np.zeros((5, 5, 5))
    for edge in edges:
        B[tuple(np.transpose(list(itertools.permutations(edge))) - 1)] = 1
    path = write((header or "i,j,k\n").replace("\n", ",weight\n") + lines(edges, end=",1"))
    assert_array_equal(mt.load(path, symmetric=True).toarray(), B)


def test_a_column_of_weights_that_is_empty(write):
    assert (
        "hyperedge" in attempt(write("node1,node2,node3,weight\n" + lines(EDGES, end=",")), n=5)[1]
    )


def test_the_edges_of_a_graph(write):
    for header in ("source,target", "node1,node2"):
        assert "hyperedge" in attempt(write(f"{header}\n1,2\n2,3\n3,1\n"))[1]


@pytest.mark.parametrize(
    ("header", "last"),
    [
        *((header, 3) for header in ("i,j,weight", "# source target weight", '"row","col",""')),
        ("node1,node2,weight", 3),
        ("", 0.5),
        ("", -3),
        ("", 1),  # no hyperedge has a node twice
        ("", 30),  # nor would the nodes from 6 to 29 be missing
        ("x1,x2,x3", 0.5),
    ],
)
def test_weights_that_are_beyond_doubt(write, header, last):
    rows = [(1, 2, last), (2, 3, 4), (3, 4, 5), (1, 4, 2)]
    expected = [[0, last, 0, 2], [last, 0, 4, 0], [0, 4, 0, 5], [2, 0, 5, 0]]
    assert mt.load(write(f"{header}\n{lines(rows)}"), symmetric=True).toarray().tolist() == expected


@pytest.mark.parametrize("header", ["", "V1,V2,V3", "col1,col2,col3", "# node1 node2", "# from to"])
def test_names_that_say_nothing_of_the_last_column(write, header):
    path = write(f"{header}\n1,2,3\n2,3,1\n3,1,2\n2,1,3\n")
    assert mt.load(path).toarray().tolist() == [[0, 3, 0], [3, 0, 1], [2, 0, 0]]


def test_a_weight_above_n_is_no_node(write):
    assert mt.load(write("1,2,3\n"), n=2, symmetric=True).toarray().tolist() == [[0, 3], [3, 0]]


def test_a_matrix_under_the_names_of_its_nodes(write):
    assert_array_equal(mt.load(write("node1,node2,node3\n1,0,0\n0,1,0\n0,0,1\n")), np.eye(3))


SHAPES = ["# shape (2, 2, 2)", "# Array shape: (2, 2, 2)", "# A.shape=(2,2,2)", "# (2, 2, 2)"]
SHAPES += ["% size(A) = [2 2 2]", "# dims: 2 2 2", "2 x 2 x 2 tensor", "Shape: 2×2×2\n# slice 0"]


@pytest.mark.parametrize("stated", SHAPES)
@pytest.mark.parametrize("body", [SLICES, lines(EXAMPLE.reshape(-1, 1))])
def test_a_reading_that_contradicts_the_stated_shape(write, stated, body):
    array, message = attempt(write(f"{stated}\n{body}"))
    assert f"states the shape (2, 2, 2), but is read with the shape {array.shape}" in message
    assert_array_equal(mt.load(write(f"{stated}\n{ENTRIES}")).toarray(), EXAMPLE)


def test_the_advice_on_a_stated_shape(write):
    for stated, mark in itertools.product(SHAPES, " ,;\t"):
        _, message = attempt(path := write(f"{stated}\n{SLICES.replace(' ', mark)}"))
        [advice] = re.findall(r"numpy\.loadtxt.*reshape\(.*?\)", message)
        assert_array_equal(eval(advice, {"numpy": np, "path": path}), EXAMPLE)

    _, message = attempt(path := write("# shape (3, 3, 3)\n" + ENTRIES))
    assert_array_equal(mt.load(path, **offers(message)[-1]).toarray(), np.pad(EXAMPLE, (0, 1)))

    assert "states the shape (3,)" in attempt(write("# shape (3,)\n1.5\n2.5\n"))[1]  # it was cut


@pytest.mark.parametrize(
    "note",
    [
        "shape (2,)",
        "shape (2, 1)",
        "size: 1 x 2",
        "grid size 8 x 8",
        "b for a 2x2x2 tensor",
        "1 2 3",
    ],
)
@pytest.mark.parametrize("body", ["-6\n4\n", "-6 4\n"])
def test_a_note_that_contradicts_nothing(write, note, body):
    assert mt.load(write(f"# {note}\n{body}")).tolist() == [-6, 4]


def test_ordinary_comments_titles_and_headers_raise_no_alarm(tmp_path):
    assert {line for line, _, _ in commented_files.alarms(tmp_path)} == {
        *("# shape (4, 4)", "shape (4, 4)"),  # above four lines of four, which may be that matrix
        "# (2026, 3)",  # above five lines of three, which may be all that is left of 2026
        *("a,b,c,n", "x,y,z,v"),  # with symmetric=True, above what may be hyperedges
    }


@pytest.mark.parametrize(
    ("note", "body", "way_out"),
    [
        ("shape 2x2x2, 8 entries", SLICES, "reshape(2, 2, 2)"),
        ("saved by run 7 with shape (2, 2, 2)", SLICES, "reshape(2, 2, 2)"),
        ("shape (2, 2, 2), slices of shape (2, 2)", SLICES, "reshape(2, 2, 2)"),
        ("shape (2, 2)", "1,5\n2,05\n3,5\n4,5\n", "reshape(2, 2)"),
        ("shape (2, 2)", "1 2.5\n2 3.5\n", "reshape(2, 2)"),
        ("shape 3x3x3, 4 entries", ENTRIES, "n=3"),
        ("A sparse M-tensor of order 3, with shape (3, 3, 3)", ENTRIES, "n=3"),
        ("shape (5, 1)", "1 2.5\n3 1.5\n2 0.5\n", "n=5"),
        ("shape (2, 2, 2)", "1 -1.5\n0 -1\n", "truncated"),
        ("shape (6, 4)", ENTRIES, "truncated"),
        ("shape (3,)", "1.5\n2.5\n", "truncated"),
    ],
)
def test_a_plain_contradiction_gets_the_advice_that_fits_it(write, note, body, way_out):
    _, message = attempt(write(f"# {note}\n{body}"))
    assert "states the shape" in message and way_out in message
    assert sum(kind in message for kind in ("reshape", "pass n=", "truncated")) == 1


@pytest.mark.parametrize(
    "note",
    [
        *("shape {t}", "shape {x}, 8 entries", "size {x}", "dims {s}", "shape {s} 64 bit"),
        *("shape {c} in C order", "shape: {c}, row major", "stiffness tensor of shape {t}"),
    ],
)
@pytest.mark.parametrize(("n", "m"), [(2, 3), (3, 3), (2, 4), (4, 3)])
def test_a_tensor_saved_flat_under_its_shape_is_never_misread_in_silence(write, note, n, m):
    A = np.random.default_rng(n).integers(1, 4, (n,) * m)
    [note] = commented_files.notes(note, n, m, "")
    for values, width in itertools.product((A, A + 0.5), (1, n, n ** (m - 1), n**m)):
        assert attempt(write(f"# {note}\n{lines(values.reshape(-1, width), ' ')}"))[1], width


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("# shape (3, 3, 3)\n" + ENTRIES, {"n": 2}),
        ("# shape (2, 2)\n1.5\n2.5\n3.5\n4.5\n", {"n": 4}),
        ("# shape (4, 4)\n" + ENTRIES, {"layout": "coordinates"}),
        ("# shape (4, 4)\n" + ENTRIES, {"index_base": 1}),
        ("# shape (4, 4)\n" + ENTRIES, {"columns": (3,)}),
        ("i,j,k,n\n1,1,1,4\n1,2,2,1\n2,2,2,5\n", {"columns": range(4)}),
    ],
)
def test_an_argument_that_settles_a_question_ends_the_message(write, content, options):
    assert attempt(write(content))[1] and not attempt(write(content), **options)[1]


@pytest.mark.parametrize("options", [{}, {"columns": (0, 1, 2)}])
@pytest.mark.parametrize("header", ["from,to,n", "Source,Target,k"])
def test_three_edges_and_their_counts_are_no_matrix(write, header, options):
    path = write(f"{header}\n1,1,4\n1,2,1\n2,2,5\n")
    assert mt.load(path, **options).toarray().tolist() == [[4, 1], [0, 5]]


@pytest.mark.parametrize("title", ["source target matrix", "# origin destination flows"])
def test_a_matrix_under_a_title_about_edges(write, title):
    assert_array_equal(mt.load(write(f"{title}\n1 0 0\n0 1 0\n0 0 1\n")), np.eye(3))


def test_a_matrix_under_a_title_that_could_name_columns(write):
    path = write("source target rates\n2 -1 0\n-1 2 -1\n0 -1 2\n")
    assert mt.load(path).tolist() == [[2, -1, 0], [-1, 2, -1], [0, -1, 2]]


def test_values_under_the_name_of_an_index(write):
    _, message = attempt(path := write("i,j,n\n1,1,4\n1,2,1\n2,2,5\n"))
    assert mt.load(path, **offers(message)[-1]).toarray().tolist() == [[4, 1], [0, 5]]


def test_the_shape_of_the_table_itself(write):
    path = write("# shape (2, 4)\n1 -1.5 0 -1\n0 0 0 1\n")
    assert_array_equal(mt.load(path, layout="unfolding", order="C"), EXAMPLE)
    assert mt.load(write("# shape (3, 2)\n1 4\n2 5\n3 6\n")).tolist() == [4, 5, 6]
    # A square table may be the matrix that it says it is.
    assert "states the shape (4, 4)" in attempt(write("# shape (4, 4)\n" + ENTRIES))[1]


@pytest.mark.parametrize(
    ("content", "line", "before"),
    [
        ("1.5\t\t3.5\t2.5\n", 1, "1.5"),
        ("b\n1.5\t3.5\t \t2.5\t\n", 2, "3.5"),
        ("1,5\t\t3,5", 1, "1,5"),
        ('"1.5","","3.5","2.5"\n', 1, "1.5"),
        ("\t1\t1\t2\n2\t\t2\t1\n3\t3\t\t1\n1\t3\t2\t\n", 2, "2"),  # a blank diagonal
        ("1\t2\t3\n4\t\t6\n7\t8\t9\n", 2, "4"),
    ],
)
def test_a_blank_cell_between_tabs_is_named(write, content, line, before):
    assert re.search(f"Line {line} .* empty cell after {before},", attempt(write(content))[1])


@pytest.mark.parametrize(
    "content", ["1.5\t3.5\t2.5\t\t\n", "\t\t1.5\t3.5\t2.5", "1.5\t\t3.5\t\t2.5"]
)
def test_harmless_tabs_in_one_line(write, content):
    assert mt.load(write(content)).tolist() == [1.5, 3.5, 2.5]


@given(rng=reference.generators, n=st.integers(2, 4), size=st.sampled_from([4, 8, 100]))
def test_columns_lined_up_with_tabs(tmp_path_factory, rng, n, size):
    """With the largest size, the extra tabs are a spreadsheet's empty columns."""
    A = -rng.choice([1, 0.25, 1 / 3, 0.015625], (n, n)) * (1 - 2 * np.eye(n))
    A[0, 0] = 0.5
    stops = [
        max(len(str(value)) for value in column) // size + rng.integers(1, 3) for column in A.T
    ]
    rows = [
        "".join(
            f"{k}" + "\t" * (stop - len(str(k)) // size) for k, stop in zip(row, stops, strict=True)
        )
        for row in A
    ]
    path = tmp_path_factory.getbasetemp() / "tabs.txt"
    path.write_text("\n".join(rows if rng.random() < 0.5 else map(str.strip, rows)))
    assert_array_equal(mt.load(path), A)
