"""Ordinary files under the comments, titles and headers that people write above them.

    python tests/commented_files.py

lists those that do not load rightly and in silence, and counts them.
"""

import itertools
import tempfile
from pathlib import Path

import numpy as np
from saved_files import attempt, is_right

# In these, {n} is the dimension, {m} the order of A, and {k} the number of lines of numbers.
# A's shape is {x} as in 2x2x2, {t} as in (2, 2, 2), {c} as in 2, 2, 2, and {s} as in 2 2 2.
ON_EITHER = """
shape {x}, {k} entries | shape {t}, {k} entries | shape {c}, {k} entries | shape {s}, {k} lines
shape {x} {k} entries | shape: {x} ({k} nonzeros) | shape={t} nnz={k} | shape {s} nnz {k}
size {x}, 64 bit floats | size: {x}, 1-based indices | dims {s}, 1 based | dims: {c}; {k} entries
dimension {n}, {k} nonzeros | dimension {n}, {m} modes | dim {n}, {m}-way | size {n}, {m}rd order
dimension {n}, order {m} | order {m}, dimension {n} | n = {n}, m = {m} | size {n}, 17 digits
dimensions: {n}, 2026-03-01 | shape {x}, 2026-03-01 | size {x} 12 March 2026 | size 1,024 bytes
A has shape {t} and b has shape ({n},) | b.shape = ({n},), A.shape = {t} | size(A) = [{s}]
size(b) = [{n} 1] | shape of A: {x} | shape of b: ({n},) | the Jacobian has shape ({n}, {n})
cut from a tensor of shape (10, 10, 10) | original shape: (50, 50, 50) | full shape 9x9x9
grid shape (8, 8) | mesh size 4 x 4 | size 16 x 16 grid | stencil shape 3x3 | block shape (1, 1)
shape of the domain: 1 x 2 | dimensions: 10 x 20 cm | shape parameters 2, 5 | gamma shape 2, 3
sizes 10, 20, 40 were tried | sizes: 10, 20, 40 | dimensions 2, 3, 4 | shape 1.5, 2.5 | (2026, 3)
Example 2.2 of Li, Guan and Wang (2018) | Problem 3, n = {n} | seed 42 | version 1.2.3 | 1-based
written by run 7 on 2026-03-01 at 12:30 | tolerance 1e-8 | units: kN | nnz = {k} | {k} entries
from node to node | source: our own | x1 x2 are the unknowns | solution (1, 2) | x0 = (1, 1)
sizes {s} | shape: {s} | dimension {n} {m}rd order | size {n} {k} nonzeros | shape {s} {k} entries
dimension {n}, 15% filled | dims {c}, {k} nnz | L-shape 2x2 | size 10 10 pt | (1, 1, 1)
"""
ON_A = """
{x} | {t} | {x} tensor | {x} M-tensor, {k} nonzeros | size {s} {k}0 | shape ({k}, {w})
subs shape ({k}, {m}), vals shape ({k},) | unfolding of shape ({n}, {u}) | shape ({n}, {u}) unfolded
slices of shape ({n}, {n}) | goes with b of shape ({n}, 1) | A: shape {t}; x: shape ({n},)
"""
ON_B = """
b for shape {x} | right-hand side for the tensor of shape {t} | rhs, A.shape={t} | shape ({n},)
b for the {x} problem | tensor shape: {t} | shape ({n}, 1) | size 1 x {n} | size {n}, 0 negative
load on a grid of shape ({n}, 1) | b (tensor size {x}) | length {n} | vector of shape ({n},)
"""
HEADERS = {  # by the order, above a list of whole numbers
    2: "from,to,n from,to,count source,target,n source,target,k from,to,weight i,j,value "
    "row,col,val u,v,weight node1,node2,count origin,destination,trips From,To,N i,j,a",
    3: "i,j,k,value i,j,k,count a,b,c,n x,y,z,v node1,node2,node3,weight i1,i2,i3,val",
}
SETTLED = {2: "from,to,n i,j,n i,j,k node1,node2,node3", 3: "i,j,k,n i,j,k,l n1,n2,n3,n4"}


def listed(A, mark):
    rows = np.column_stack([np.argwhere(A) + 1, A[A != 0]])
    return "".join(mark.join(f"{number:g}" for number in row) + "\n" for row in rows)


def notes(text, n, m, body):
    marks = {"x": "x", "c": ", ", "s": " "}
    sizes = {key: mark.join([str(n)] * m) for key, mark in marks.items()}
    text = text.format(n=n, m=m, k=body.count("\n"), t=(n,) * m, u=n ** (m - 1), w=m + 1, **sizes)
    return text.strip().replace("\n", " | ").split(" | ")


def commented():
    """Yield a file's text, the arguments that go with it, and the array that was meant."""
    for n, m in (2, 3), (3, 3), (4, 2), (3, 4):
        A, b = np.zeros((n,) * m), np.arange(n) + 1.5
        A[(np.arange(n),) * m], A[(0,) + (1,) * (m - 1)] = 2.5, -1
        column = "".join(f"{value}\n" for value in b)
        for array, body, own in (A, listed(A, " "), ON_A), (b, column, ON_B):
            for note in notes(ON_EITHER.rstrip() + own, n, m, body):
                yield f"# {note}\n{body}", {}, array
                yield f"% {note}\n{body}", {"n": n}, array
                if note[0].isalpha():
                    yield f"{note}\n{body}", {}, array
    for m, symmetric in itertools.product((2, 3), (False, True)):
        A = np.zeros((4,) * m)
        for *index, value in (0, 1, 2, 4), (1, 2, 3, 1), (3, 0, 1, 3), (2, 3, 0, 2), (3, 1, 0, 3):
            A[tuple(index[:m])] = value
        mirrored = np.max([A.transpose(p) for p in itertools.permutations(range(m))], axis=0)
        given, array = {"symmetric": symmetric}, mirrored if symmetric else A
        for header in HEADERS[m].split():
            yield f"{header}\n{listed(A, ',')}", given | {"n": 4}, array
        for header in SETTLED[m].split():
            for start in ("", "# "):
                options = given | {"n": 4, "columns": range(m + 1)}
                yield f"{start}{header}\n{listed(A, ',')}", options, array


def alarms(folder):
    """Yield the first line of each file that is misread, refused or warned of, and the message."""
    for text, options, meant in commented():
        (path := Path(folder, "A.txt")).write_text(text, encoding="utf-8")
        array, message = attempt(path, **options)
        if message or not is_right(array, meant):
            yield text.partition("\n")[0], options, message


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        found = [*alarms(folder)]
    print(*found, f"{len(found)} of {len([*commented()])} files", sep="\n")
