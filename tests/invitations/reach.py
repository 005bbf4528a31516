"""Which cells an edit can reach. It goes by names, and errs on the side of more cells."""

import ast
import symtable
from typing import NamedTuple

from pages.page import globals_read


class Names(NamedTuple):
    """The global names of a cell. `later` are read by its functions, whenever those are called."""

    read: set
    later: set
    bound: set


def needed(page, shipped, edited):
    """Return the numbers of the cells that depend on the edited ones, and of all that they need."""
    cells = [_names(page.shell.transform_cell(cell.source)) for cell in page.cells]
    for k in edited:  # a name that the reader has removed is changed too
        cells[k].bound.update(_names(page.shell.transform_cell(shipped[k])).bound)

    def sources(k):
        """Return the earlier cells that bind what cell k reads, or what its callees read."""
        wanted, found = cells[k].read | cells[k].later, set()
        while more := {j for j in range(k) if cells[j].bound & wanted} - found:
            found |= more
            wanted = wanted.union(*(cells[j].later for j in more))
        return found

    chosen = set(edited)
    for k in range(len(cells)):
        if sources(k) & chosen:
            chosen.add(k)
    for k in reversed(range(len(cells))):
        if k in chosen:
            chosen |= sources(k)
    return chosen | {0}


def _names(source):
    top = symtable.symtable(source, "cell", "exec")
    bound = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
    read = {s.get_name() for s in top.get_symbols() if s.is_referenced()}
    altered = set()
    for node in ast.walk(ast.parse(source)):  # `runs[k] = …`, `runs += …` and `runs.append(…)`
        is_store = isinstance(getattr(node, "ctx", None), ast.Store)
        is_method = getattr(node, "attr", "") in ("append", "extend", "update", "add")
        if (is_store or is_method) and isinstance(getattr(node, "value", None), ast.Name):
            altered.add(node.value.id)
        if isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            read |= {node.target.id} & bound
    later = set().union(*map(globals_read, top.get_children()))
    return Names(read, later, bound | (altered & read) - {"np"})
