"""Text files, however they were saved."""

import bz2
import gzip
import itertools
import lzma
import re

import numpy as np
import pytest
import pyttb
import reference
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from saved_files import attempt

import mtensor as mt

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

A = np.zeros((2, 2, 2))
A[0, 0, 0], A[0, 0, 1], A[1, 0, 1], A[1, 1, 1] = 1.25, -1.5, -0.125, 1234.5
CSV = "1,1,1,1.25\n1,1,2,-1.5\n2,1,2,-0.125\n2,2,2,1234.5\n"
TNS = CSV.replace(",", " ")
EUROPEAN = CSV.replace(",", ";").replace(".", ",")
SPTENSOR = "sptensor\n3\n2 2 2\n4\n" + TNS
TENSOR = "tensor\n3\n2 2 2\n" + "".join(f"{value}\n" for value in A.ravel("F"))
MARKET = "%%MatrixMarket matrix coordinate real general\n"

FORMS = {
    "commas": CSV,
    "spaces": TNS,
    "tabs": CSV.replace(",", "\t"),
    "padded": CSV.replace(",", " , "),
    "semicolons": CSV.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "quoted decimal commas": "".join('"' + r.replace(";", '","') + '"\n' for r in EUROPEAN.split()),
    "thousands": EUROPEAN.replace("1234", "1.234"),
    "thousands by a no-break space": EUROPEAN.replace("1234", "1\xa0234"),
    "header": "i,j,k,value\n" + CSV,
    "title": "Größe 2, März 2026,,,\n2026-03-01\n,,,\nrow,j,k,Wert\n" + CSV,
    "title with a year": "2026 results\n" + TNS,
    "sep line": "sep=;\n" + EUROPEAN,
    "empty rows": "\n" + CSV.replace("\n", "\n,,,\n\n"),
    "empty columns": "".join(f",{row},,\n" for row in CSV.split()),
    "comments": "# 1 2 3\n% note\n" + TNS.replace("\n", " # why\n", 1),
    "no last newline": CSV.strip(),
    "row labels": ",i,j,k,value\n" + "".join(f"{k},{r}\n" for k, r in enumerate(CSV.split())),
    "R's unnamed values": '"dim1","dim2","dim3",""\n' + CSV,
    "R's unnamed values, and its row labels": '"","dim1","dim2","dim3",""\n'
    + "".join(f'"{k}",{r}\n' for k, r in enumerate(CSV.split(), 1)),
    "only the indices named": "dim1 dim2 dim3\n" + TNS,
    "columns reversed": "value,k,j,i\n"
    + "".join(",".join(r.split(",")[::-1]) + "\n" for r in CSV.split()),
    "a title that begins as a zip file does": "PK model\n" + CSV,
    "a title with IM where a .mat file has it": "a" * 126 + "IM\n" + CSV,
    "a title with as many words as there are indices": "My sparse tensor\n" + TNS,
    "FROSTT's order, count and sizes": "3 4\n2 2 2\n" + TNS,
    "FROSTT's order and sizes": "3\n2 2 2\n" + TNS,
    "from 0": "0 0 0 1.25\n0 0 1 -1.5\n1 0 1 -0.125\n1 1 1 1234.5\n",
    "columns entry and value": "i,j,entry,value\n" + CSV,
    "a comment that names no value": "# x j i k\n" + TNS,
    "duplicates": TNS.replace("-1.5", "-1\n1.0 1 2e0 -0.5"),
    "sptensor": SPTENSOR,
    "tensor": TENSOR,
    "tensor with decimal commas": TENSOR.replace(".", ","),
    "tensor in ragged lines": "tensor\n3\n2 2 2\n1.25 0 0\n0 -1.5 -0.125 0\n1234.5",
}


@pytest.fixture
def load(tmp_path):
    def load(content, file="A.csv", **options):
        (tmp_path / file).write_bytes(content.encode() if isinstance(content, str) else content)
        return reference.dense(mt.load(str(tmp_path / file), **options))

    return load


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(form, load):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"):
        for newline in ("\n", "\r\n", "\r"):
            assert_array_equal(
                load(FORMS[form].replace("\n", newline).encode(encoding), "A.CSV"), A
            )


def test_packed_text_and_a_typeset_minus(load):
    for packer in (gzip, bz2, lzma):
        assert_array_equal(load(packer.compress(TNS.encode())), A)
    assert_array_equal(load(CSV.replace("-", "−")), A)


@pytest.mark.parametrize(
    "content",
    [
        "-6.5\n4\n",
        "b\n-6,5\n4\n",
        "-6.5,4\n",
        "i,value\n2,4\n1,-6.5\n",
        "1;-6,5\n2;4\n",
        "matrix\n2\n2 1\n-6.5\n4\n",
        "tensor\n1\n2\n-6.5\n4\n",
        "sptensor\n1\n2\n2\n1 -6.5\n2 4\n",
    ],
)
def test_vectors(content, load):
    assert load(content).tolist() == [-6.5, 4]


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        ("1 0 3\n2 1 4\n", "Line 1.*mixed.*index_base", {"index_base": (1, 0)}, [[3, 0], [0, 4]]),
        ("1 0 3\n1 1 4\n", "index_base=0", {"index_base": 0}, [[0, 0], [3, 4]]),
        ("1 1 3\n1 2 4\n", r"shape \(1, 2\).*n=", {"n": 2}, [[3, 4], [0, 0]]),
        ("1,5\n2,25\n", "Line 1.*decimal=", {"decimal": ","}, [1.5, 2.25]),
        ("1,5\n2,25\n", "index_base=", {"index_base": 1}, [5, 25]),
        ("1\t1,234\n", "thousands.*decimal=", {"decimal": ".", "n": 1}, [1234]),
        ("1;1.234\n2;5\n", "thousands.*decimal=", {"decimal": "."}, [1.234, 5]),
        ("matrix\n2\n2 2\n1\n2\n3\n4\n", "order=", {"order": "F"}, [[1, 3], [2, 4]]),
        ("matrix\n2\n2 2\n1\n2\n3\n4\n", "order=", {"order": "C"}, [[1, 2], [3, 4]]),
    ],
)
def test_what_is_ambiguous_names_the_argument_that_settles_it(
    content, message, options, expected, load
):
    with pytest.raises(ValueError, match=message):
        load(content)
    assert load(content, **options).tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("# b\n\n", "empty, or all comments"),
        ("i,j,k,value\n", "no lines of numbers"),
        ("[-6, 4]\n", r"Line 1 \('\[-6, 4\]'\) holds more than numbers.*brackets"),
        ("# b\nnp.float64(-6.0)\nnp.float64(4.0)\n", r"Line 2 \('np.float64\(-6.0\)'\).*wrappers"),
        ("title\n\n" + CSV + "2,2", "Line 7.*truncated"),
        (CSV.replace("1.25", "x"), "Line 1.*'x'"),
        ("x" + CSV[1:], "Line 1.*'x'"),
        (CSV.replace("1.25", ""), "Line 1"),
        (CSV.replace("-1.5", "nan"), "Line 2.*finite"),
        (CSV.replace("-1.5", "#DIV/0!"), "Line 2.*#DIV/0!"),
        ("b\n#N/A\n4\n", "Line 2"),
        ("b\nn/a\n4\n", "Line 2"),
        ("b\n(6.5)\n4\n", "Line 2"),
        (CSV.replace("2,1,2", "2,1.5,2"), "Line 3.*whole numbers"),
        (CSV.replace("2,1,2", "2,-1,2"), "Line 3.*whole numbers"),
        (EUROPEAN.replace("1234", "1 234"), "Line 4.*space"),
        ("i,j,k,value\n1,1,1,\n2,2,2,\n", "header names"),
        ("i,j,k\n1,1,1\n2,2,2\n", "header names"),
        (SPTENSOR.replace("2 1 2 ", "2 1 3 "), r"Line 7.*outside the shape \(2, 2, 2\)"),
        (SPTENSOR.rsplit("\n", 2)[0], "truncated.*4 entries.*line 7"),
        (TENSOR + "1\n", "too many"),
        ("tensor\n3\n", "truncated in its header"),
        ("tensor\n3\n2 2\n", "Line 3 should give the sizes"),
        ("tensor\n2\n2 3\n1 2 3 4 5 6\n", r"cubical.*\(2, 3\)"),
        ("ktensor\n3\n2 2 2\n", "ktensor"),
        ("symtensor\n3\n2 2 2\n", r"symtensor. Export full\(A\) instead"),
        ("3 5\n2 2 2\n" + TNS, "truncated.*5 entries.*line 6"),
        ("3 4\n2 2 1\n" + TNS, "outside the shape"),
        ('b\n1.5\n""\n2.5\n', "Line 3 has an empty cell"),
        (",b\n0,\n1,\n", "column 'b' is empty"),
        (MARKET.replace(" general", "") + "2 2 1\n1 1 4\n", "with a banner"),
        (",0\na,1.5\nb,2.5\n", "Line 2.*names of rows"),
        (",,0,1\n0,0,1,2\n0,1,3,4\n", "several labels"),
        ("1.5 2 3\n4 5 6\n", "2 × 3 numbers"),
        (MARKET + "2 2 2\n1 1 4\n", "truncated.*2 entries"),
        (MARKET + "2 2 1\n1 1 4 5\n", "Line 3.*4 number"),
        (MARKET + "2 2 1\n1 1 4x\n", "Line 3.*'4x'"),
        (MARKET + "2 2 1\n1 3 4\n", "Line 3.*out of bounds"),
        (MARKET + "2 2 2\n1 1 4.0000000000000000e+00\n2 2 4.2", "inside its last number"),
        (CSV.replace("-1.5", "1e999"), "Line 2.*finite"),
        (TENSOR.replace("-1.5\n", "1_5 "), "Line 8.*'1_5'"),
        (MARKET.replace("real", "complex") + "1 1 1\n1 1 4 5\n", "complex"),
        (MARKET.replace("coordinate", "array") + "10000000 10000000\n1\n", "needs 1.6"),
        ("tensor\n3\n100000 100000 100000\n1\n", "needs 16 PB"),
        ("sptensor\n2\n1000000000000 1000000000000\n0\n", "needs 64 TB"),
        ("1000000000000 1000000000000 1\n1 1 1\n", "needs 64 TB"),
        (gzip.compress(TNS.encode(), mtime=0)[:-9], "truncated"),
        (TNS.encode("utf-16")[:-1], "truncated.*byte"),
        (bytes(range(256)), "text"),
    ],
)
def test_damage_is_reported_with_its_place(content, message, load):
    with pytest.raises(ValueError, match=f"(?s)A.csv: .*{message}"):
        load(content)


@pytest.mark.parametrize("above", ["", "# 1 2 3\n", "Run 7, n = 2\n\n", "b [1/s]\n"])
@pytest.mark.parametrize(
    "header",
    ["i,j,k,value", '"","V1","V2"', "node 1,node 2,weight", "i1 i2 A", "b (kN)", "Example 2.2"],
)
def test_a_header_and_no_entries(load, above, header):
    with pytest.raises(ValueError, match=r"has no entries.* line \d") as error:
        load(f"{above}{header}\n\n")
    assert "brackets" not in str(error.value)


@pytest.mark.parametrize(
    "content", ["b = [-6 4]", "b\n{-6, 4}\nend", "a,1.5\nb,2.5", "x1 = 2\nx2 = 3", "north 1.5"]
)
def test_entries_among_other_text_are_not_called_missing(load, content):
    with pytest.raises(ValueError, match=r"Line \d .* holds more than numbers"):
        load(content)


def fortran(rows, width, mark=""):
    """Write as the format Fw.2 does."""
    fields = ([f"{value:{width}.2f}" for value in row] for row in rows)
    lines = (mark.join(k if len(k) == width else "*" * width for k in row) for row in fields)
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("above", ["", "# b\n", "b\n", "Results of run 7\n"])
@pytest.mark.parametrize(("width", "mark"), [(6, ""), (8, " "), (12, ",")])
@pytest.mark.parametrize("shape", [(3, 1), (2, 2), (3, 3)])
def test_fields_that_overflowed_are_refused_wherever_they_stand(load, above, width, mark, shape):
    size = np.prod(shape)
    for places in [*range(size), slice(shape[1]), slice(2 * shape[1] % size or 1)]:
        table = np.arange(size) + 1.5
        table[places] = 1e20
        with pytest.raises(ValueError, match=r"Line \d.*\*{6}.*Fortran"):
            load(above + fortran(table.reshape(shape), width, mark))


def test_a_field_that_overflowed_and_was_trimmed(load):
    with pytest.warns(UserWarning, match="Line 1 .* skipped as a title. Fortran.*header=True"):
        load("********\n1.5\n2.5\n")
    for content in ("********\n1.5\n2.5\n", "********\n  1.5000\n  2.5000\n"):
        assert load(content, header=True).tolist() == load(content, n=2).tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    "title",
    ["********\n* Load *\n********", "The load\n********", "b\n***", "*" * 60, "** load **"],
)
def test_stars_that_adorn_a_title(load, title):
    assert load(f"{title}\n  1.5000\n  2.5000\n").tolist() == [1.5, 2.5]


@pytest.mark.parametrize("first", ["1.#INF00", "-1.#IND", "1.#QNAN0", "-nan(ind)", "########"])
def test_what_other_programs_write_for_no_number(tmp_path, first):
    (path := tmp_path / "b.txt").write_text(f"{first}\n1.5\n2.5\n")
    assert f"Line 1 ('{first[:4]}" in attempt(path)[1]


@pytest.mark.parametrize(
    ("kind", "upper", "lower"),
    [
        ("real symmetric", "1 2 -1", "2 1 -1"),
        ("integer symmetric", "1 2 -1", "2 1 -2"),
        ("real hermitian", "1 2 -1", "2 1 -1"),
        ("real skew-symmetric", "1 2 -1", "2 1 1"),
        ("pattern symmetric", "1 2", "2 1"),
    ],
)
def test_matrix_market_with_both_triangles(load, kind, upper, lower):
    content = f"%%MatrixMarket matrix coordinate {kind}\n% note\n2 2 2\n{upper}\n{lower}\n"
    with pytest.raises(ValueError, match=r'Line 4 .* mirror image of line 5 .*write "general"'):
        load(content)
    above, below = (float([*line.split(), 1][2]) for line in (upper, lower))
    assert load(content.replace(kind.split()[1], "general")).tolist() == [[0, above], [below, 0]]


def test_matrix_market_may_take_each_entry_from_either_triangle(load):
    head = MARKET.replace("general", "symmetric") + "3 3 5\n"
    matrix = load(head + "1 2 -1\n3 2 -1\n3 2 -1\n3 1 -3\n1 3 0\n")
    assert matrix.tolist() == [[0, -1, -3], [-1, 0, -2], [-3, -2, 0]]


def test_one_entry_and_none(load):
    assert load("2 2 5\n", "A.TNS").tolist() == [[0, 0], [0, 5]]
    assert load("sptensor\n2\n2 2\n1\n1 2 5\n").tolist() == [[0, 5], [0, 0]]
    assert load("sptensor\n2\n2 2\n0\n").tolist() == [[0, 0], [0, 0]]


def test_options_that_contradict_the_file(load):
    for options, message in (({"n": 3}, "contradicts n=3"), ({"name": "A"}, "unnamed")):
        with pytest.raises(ValueError, match=message):
            load(SPTENSOR, **options)
    for name, value in (("index_base", 2), ("layout", "block"), ("header", 0), ("columns", [0, 4])):
        with pytest.raises(ValueError, match=f"{name} must be"):
            load(TNS, **{name: value})
    with pytest.raises(ValueError, match="leave out columns"):
        load(SPTENSOR, columns=(2, 1, 0, 3))
    with pytest.raises(ValueError, match=r"n × n\^\(m-1\), not \(2, 3\)"):
        load("1 2 3\n4 5 6\n", layout="unfolding")


@pytest.mark.parametrize("digits", ["%.16e", "%g"])
@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("last", [1234.5, 1.5e-100])
def test_a_toolbox_export_that_is_cut_anywhere(tmp_path, load, digits, is_sparse, last):
    T = np.where(A == 1234.5, last, A)
    tensor, path = pyttb.tensor(T), tmp_path / "whole"
    pyttb.export_data(tensor.to_sptensor() if is_sparse else tensor, str(path), digits)
    whole = path.read_text()
    for end in range(len(whole) - 1):
        path.write_text(whole[:end])
        array, message = attempt(path)
        assert re.search("truncated|no lines of numbers|should give|finite", message)
        assert array is None or (digits == "%g" and "\n" not in whole[end:-1])  # as if typed
    assert_array_equal(load(whole[:-1] if digits == "%.16e" else whole), T)


def test_a_cut_exponent_of_three_digits(load):
    whole = "tensor\n1\n2\n1.5e+000\n2.5e+001"
    assert load(whole).tolist() == [1.5, 25]
    with pytest.warns(UserWarning, match="truncated"):
        load(whole[:-1])


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_octave_text(load, pack):
    def octave(*variables):
        return pack(("# Created by Octave 7.3.0\n" + "\n\n".join(variables)).encode())

    b = "# name: b\n# type: matrix\n# rows: 2\n# columns: 1\n 3\n 4\n"
    S = "# name: S\n# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n1 2 5\n"
    D = "# name: D\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n2\n"
    T = "# name: T\n# type: matrix\n# ndims: 3\n 1 1 1\n 4\n"
    assert load(octave(b), name="b").tolist() == [3, 4]
    assert load(octave(S)).tolist() == [[0, 5], [0, 0]]
    for variables in ([b, b.replace("name: b", "name: c")], [b, D], [D], [T]):
        with pytest.raises(ValueError, match="save -v7"):
            load(octave(*variables))
    with pytest.raises(ValueError, match="truncated"):
        load(octave(b.removesuffix(" 4\n")))


@given(rng=reference.generators, m=st.integers(2, 5), n=st.integers(2, 3), base=st.integers(0, 1))
def test_one_entry_of_each_orbit(tmp_path_factory, rng, m, n, base):
    T, lines = np.zeros((n,) * m), []
    for orbit in itertools.combinations_with_replacement(range(n), m):
        if rng.random() < 0.5 or orbit == (0,) * (m - 1) + (n - 1,):
            value, members = rng.standard_normal(), list(itertools.permutations(orbit))
            T[tuple(np.transpose(members))] = value
            lines.append([*(rng.permutation(orbit) + base), value])
    np.savetxt(path := tmp_path_factory.getbasetemp() / "orbits.tns", lines)
    assert_array_equal(mt.load(path, symmetric=True).toarray(), T)


def test_symmetric_on_other_files(load):
    for content in ("2 -1\n0 3\n", "2 -1\n-1 3\n"):
        assert load(content, layout="matrix", symmetric=True).tolist() == [[2, -1], [-1, 3]]
    assert load("1\n2\n", symmetric=True).tolist() == [1, 2]
    with pytest.raises(ValueError, match=r"not symmetric.*-1.0 at \(0, 1\) and -2.0 at \(1, 0\)"):
        load("2 -1\n-2 3\n", symmetric=True)
    with pytest.raises(ValueError, match="2432902008176640000 symmetric entries needs"):  # 20!
        load(" ".join(map(str, range(1, 21))) + " 1\n", "A.tns", symmetric=True)
