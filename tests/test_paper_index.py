"""docs/paper.md lists all of the paper, and each link leads to a section about its item."""

import json
import re
from pathlib import Path

import pytest
from pages import book

DOCS = Path(__file__).parents[1] / "docs"
INDEX = (DOCS / "paper.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| (.+?) \| .+ \| \[Notebook (\d+)\]\((\S+?)#(\S+)\) \|$", INDEX, re.MULTILINE)
COVERAGE = "## Which theorem covers which problem"
IN_THE_PAPER = {
    "Example": "1.1 1.2 2.1 2.2",
    "Theorem": "2.1 2.2 2.4 3.1 3.2 3.3 3.4 4.2",
    "Lemma": "2.3",
    "Algorithm": "4.1",
    "Problem": "1 2 3 4",
    "Table": "1 2",
    "Figure": "1 2 3 4 5 6 7 8",
}


def items(text):
    """Return the numbered items in a text: "Figures 1 and 2" names two."""
    lists = re.findall(rf"({'|'.join(IN_THE_PAPER)})s? (\d(?:[\d.]|, (?=\d)| and (?=\d))*)", text)
    return {(kind, n) for kind, numbers in lists for n in re.findall(r"\d(?:\.\d)?", numbers)}


def anchors(path):
    """Return a notebook's headings by their anchors, which Jupyter makes by hyphenating them."""
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    text = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    return {title.replace(" ", "-"): title for title in re.findall(r"^#+ (.+)", text, re.MULTILINE)}


def test_the_index_is_complete():
    listed = set().union(*(items(row[0]) for row in ROWS))
    assert listed == {(kind, n) for kind, numbers in IN_THE_PAPER.items() for n in numbers.split()}
    assert len(ROWS) == INDEX.partition(COVERAGE)[0].count(".ipynb")


@pytest.mark.parametrize(("item", "number", "path", "anchor"), ROWS, ids=[row[0] for row in ROWS])
def test_a_link_leads_to_its_item(item, number, path, anchor):
    assert Path(path).name.startswith(f"{int(number):02}")
    heading = anchors(DOCS / path)[anchor]
    assert items(item) <= items(heading) or "four problems" in heading


@pytest.mark.parametrize("name", ["differences.md", "paper.md"])
def test_links_lead_to_real_sections(name):
    text = (DOCS / name).read_text(encoding="utf-8")
    links = re.findall(r"\((\S+\.ipynb)#([^\s)]+)\)", text)
    assert links and all(anchor in anchors(DOCS / path) for path, anchor in links)


def saved_table(number, heading):
    """Return the rows of the table with this heading in a notebook's saved output, by problem."""
    cells = json.loads(book.numbered(number).read_text(encoding="utf-8"))["cells"]
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    texts = ["".join(data.get("text/plain", "")) for data in outputs]
    text = next(text for text in texts if heading in text.partition("\n")[0])
    return {int(k): row.split() for k, row in re.findall(r"Problem (\d) +(.+)", text)}


def test_the_table_of_theorems_has_the_notebooks_figures():
    rows = re.findall(r"^\| \[.+?\|(.+)\|$", INDEX.partition(COVERAGE)[2], re.MULTILINE)
    box, spread, averages, local = (row.replace("|", " ").split() for row in rows)
    limits, reaches = saved_table(15, "locally best α"), saved_table(17, "n = 50")
    assert box == [limits[k][1] for k in (1, 2, 3, 4)]
    assert local == [limits[k][2] for k in (1, 2, 3, 4)]
    covered = [f"1.001 to {end}" if end != "none" else end for end in spread]
    assert covered == [" ".join(reaches.get(k, ["none"])[:3]) for k in (1, 2, 3, 4)]
    assert averages == ["none", "none", "1.950", "none"]  # as test_averages.py finds


def test_the_first_notebook_maps_all_the_others():
    first, *others = book.notebooks()
    mapped = re.findall(r"\| \[(\d+)\. [^]]+\]\((\S+)\)", first.read_text(encoding="utf-8"))
    assert others and mapped == [(str(k), path.name) for k, path in enumerate(others, start=2)]
