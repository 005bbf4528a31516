"""Results, proofs, certificates and analyses are shown as tables."""

import dataclasses
import re

import pytest

import mtensor as mt

A, b = mt.problems.example_2_2()


def rows(answer):
    """Read the table as text, and check that the notebook's has the same rows."""
    found = dict(line.strip().split(": ", 1) for line in repr(answer).splitlines())
    assert re.findall("<th>(.*?)</th>", answer._repr_html_()) == list(found)
    return found


def test_an_enclosure_shows_its_width():
    proof = mt.prove(A, b)
    shown = rows(dataclasses.replace(proof, upper=proof.lower * [1, 1 + 1.5e-8]))
    assert list(shown) == ["exists", "reason", "lower", "upper", "direction", "width"]
    assert shown["lower"] == shown["upper"] == "[2. 2.]" and shown["width"].startswith("3e-08")
    assert "shown rounded" in shown["width"]


@pytest.mark.parametrize("radius", [2.000001, 1 - 1e-12, 1e-7 / 3, 123456789.25])
@pytest.mark.parametrize("n", [1, 2])
def test_a_printed_bracket_holds_the_radius(radius, n):
    shown = rows(mt.spectral_radius([[radius / n] * n] * n))
    assert float(shown["lower"]) <= radius <= float(shown["upper"])
    assert float(shown["value"]) == pytest.approx(radius, rel=1e-15, abs=0)


def test_the_other_verdicts_show_only_their_own_vectors():
    assert list(rows(mt.prove(A, [-7, 4]))) == ["exists", "reason", "point", "weights"]
    assert rows(mt.prove(A, [-6.25, 4]))["exists"] == "None"


def test_a_certificate_and_an_analysis():
    assert list(rows(mt.certify(A))) == ["is_z", "is_strong", "witness", "reason"]
    assert rows(mt.certify(-A))["is_strong"] == "False"
    shown = rows(mt.step_analysis(A, [2, 2]))
    assert (shown["alpha_best"], shown["alpha_max"]) == ("1.6", "2")


@pytest.mark.parametrize("answer", [mt.prove(A, b), mt.certify(A)])
def test_text_stays_text(answer):
    assert "&lt;b&gt;" in dataclasses.replace(answer, reason="<b>")._repr_html_()
