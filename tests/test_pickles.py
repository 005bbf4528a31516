"""What users pickled with a release still loads. That release wrote the fixture."""

import pickle
from pathlib import Path

import exact
import pytest

import mtensor as mt


def stored(name):
    return pickle.loads((Path(__file__).parent / "fixtures" / name).read_bytes())


@pytest.mark.parametrize("release", ["d41c369", "c6fec19", "1395a57"])
def test_the_later_releases_pickles_load_whole(release):
    everything = stored(f"release-{release}.pickle")  # of Example 2.2, and of a tensor of ones
    A, result, enclosure, refutation, certificate, rho, analysis = everything
    dense, b = mt.problems.example_2_2()
    assert mt.solve(A, b).x == pytest.approx([2, 2]) and result.x == pytest.approx([2, 2])
    assert result.success and "converged" in repr(result)
    assert enclosure.exists and exact.accepts(dense, b, enclosure) and "width" in repr(enclosure)
    assert refutation.exists is False and exact.accepts(dense, [-7, 4], refutation)
    assert certificate and mt.contract(A, certificate.witness).min() > 0
    assert "is_strong: True" in repr(certificate) and "alpha_max: 2" in repr(analysis)
    assert rho.value == pytest.approx(9) and rho.vector == pytest.approx([1 / 3] * 3)
