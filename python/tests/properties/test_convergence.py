"""Instances on which a run looks converged long before it is."""

import numpy as np
import pytest
import tourbound


def random_matrix(random, cities):
    upper = np.triu(random.random((cities, cities)), 1)
    return upper + upper.T


def clusters(random, cities):
    centres = random.random((random.integers(2, 6), 2))
    chosen = centres[random.integers(len(centres), size=cities)]
    points = chosen + random.random((cities, 2)) * 10 ** -random.uniform(0.7, 2)
    return np.linalg.norm(points[:, None] - points, axis=2)


# On the matrices the Lagrangian dips after new scales. On the clusters the dual rests, and then moves on.
@pytest.mark.parametrize(
    ("family", "seed", "tolerance", "value"),
    [
        (random_matrix, 91084, 3e-5, 2103.8275),
        (random_matrix, 91064, 1e-5, 1558.1599),
        (clusters, 91076, 3e-6, 2500.1164),
    ],
)
def test_converged_keeps_its_promise(family, seed, tolerance, value):
    """Each value is the certified bound of a run to 1e-7."""
    random = np.random.default_rng(seed)
    weights = 1e3 * family(random, random.integers(9, 34))
    result = tourbound.bound(weights, method="scheme", tolerance=tolerance, threads=1)
    assert result.status == "converged"
    assert result.bound == pytest.approx(value, rel=2 * tolerance)
