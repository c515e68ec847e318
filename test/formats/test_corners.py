from itertools import pairwise

import numpy as np
import pytest
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree

from agv_turn_planner import Nurbs
from agv_turn_planner.formats.corners import evenly_spaced, split_at_corners


def points_on(curve, count):
    weights = np.array(curve.weights or [1] * len(curve.points))[:, np.newaxis]
    spline = BSpline(curve.knots, np.hstack([curve.points * weights, weights]), curve.degree)
    rows = spline(np.linspace(curve.knots[curve.degree], curve.knots[-curve.degree - 1], count))
    return rows[:, :2] / rows[:, 2:]


@pytest.mark.parametrize('seed', range(12))
def test_the_parts_of_a_kinked_spline_are_the_spline(seed):
    random = np.random.default_rng(seed)
    degree = 1 + seed % 4
    # Not clamped, and with one knot repeated often enough to make a corner.
    knots = np.cumsum(random.uniform(0.5, 1, 2 * degree + 5))
    knots = np.sort([*knots, *[knots[degree + 2]] * (degree - 1)])
    count = len(knots) - degree - 1
    points = tuple(map(tuple, random.uniform(0, 10, (count, 2)).tolist()))
    curve = Nurbs(points, degree, tuple(knots), tuple(random.uniform(0.5, 2, count)))
    parts = split_at_corners(curve)
    assert len(parts) == (4 if degree == 1 else 2)
    for before, after in pairwise(parts):
        assert before.points[-1] == pytest.approx(after.points[0])
    for one, other in [([curve], parts), (parts, [curve])]:
        dense = cKDTree(np.vstack([points_on(each, 20_000) for each in one]))
        assert dense.query(np.vstack([points_on(each, 50) for each in other]))[0].max() < 0.005


@pytest.mark.parametrize(
    ('points', 'degree', 'corners'),
    [
        ([(0, 0), (1, 0), (2, 0.001), (2, 1)], 1, [(2, 0.001)]),
        ([(0, 0), (1, 0), (1, 0), (1, 1)], 1, [(1, 0)]),
        ([(0, 0), (1, 0), (0, 0.1)], 1, [(1, 0)]),
        ([(0, 0), (1, 0), (1, 0), (1, 1)], 2, [(1, 0)]),
        ([(0, 0), (1, 0), (1, 1), (2, 1)], 2, []),
    ],
)
def test_only_a_jump_in_heading_is_a_corner(points, degree, corners):
    parts = split_at_corners(evenly_spaced(points, degree))
    assert [part.points[-1] for part in parts[:-1]] == corners
