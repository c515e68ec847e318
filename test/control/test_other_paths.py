"""Paths that come with no timing: other planners', and typed ones."""

import math

import numpy as np
import pytest
from control_rig import HEAVY, REVERSING, Rig

from agv_turn_planner.control.errors import InvalidPathError
from agv_turn_planner.control.path_reading import route_to_drive

TYPED = [(0, 0), (1, 0), (1, 1), (0, 1), (-1, 1)]


def sampled(corners, spacing=0.05):
    points = [corners[0]]
    for end in corners[1:]:
        count = round(math.dist(points[-1], end) / spacing)
        points += np.linspace(points[-1], end, count + 1)[1:].tolist()
    return points


@pytest.mark.parametrize('vehicle', [HEAVY, REVERSING])
@pytest.mark.parametrize('points', [TYPED, sampled(TYPED)], ids=['typed', 'dense'])
def test_it_drives_the_lines_between_points_whose_yaws_are_all_zero(points, vehicle):
    rig = Rig(vehicle=vehicle)
    rig.send_points([(*point, 0) for point in points])
    rig.finish()
    assert rig.stops == pytest.approx(np.array([(1, 0), (1, 1), (-1, 1)]), abs=0.01)
    assert rig.track[:, 4].min() == 0
    rig.assert_at(-1, 1, 0)
    rig.assert_no_jolt()


@pytest.mark.parametrize('radius', [0.3, 2.0])
def test_a_smooth_curve_has_no_corner_and_is_driven_within_the_rate_of_turn(radius):
    angles = np.arange(0, math.pi, 0.05 / radius)
    arc = [(3 + radius * math.sin(a), radius - radius * math.cos(a), a) for a in angles]
    rig = Rig()
    rig.send_points([*((x, 0, 0) for x in np.arange(0, 3, 0.05)), *arc])
    rig.finish()
    assert len(rig.stops) == 1
    assert max(rig.nearest_to(x, y) for x, y, _ in arc) < 0.06


@pytest.mark.parametrize('slope', [0.1, 0.4, 0.8])
def test_the_zigzag_of_a_grid_is_no_corner(slope):
    rig = Rig()
    rig.send_points([(0.05 * n, 0.05 * round(slope * n), 0) for n in range(161)])
    rig.finish()
    assert len(rig.stops) == 1
    assert rig.base.time < 16


def test_it_backs_up_where_the_headings_say_so():
    rows = [*((0, y, math.pi / 2) for y in (0, 1, 2)), (0, 1, math.pi / 2)]
    rig = Rig(at=(0, 0, math.pi / 2), vehicle=REVERSING)
    rig.send_points(rows)
    rig.finish()
    assert np.ptp(rig.track[:, 3]) < 0.01
    assert rig.track[:, 2].max() == pytest.approx(2, abs=0.01)
    with pytest.raises(InvalidPathError, match=r'backs up from \(0, 2\), and max_reverse_speed'):
        route_to_drive(np.array(rows, float), HEAVY)


def test_one_pose_is_a_turn_on_the_spot():
    rig = Rig()
    rig.send_points([(0, 0, -2.0)])
    rig.finish()
    rig.assert_at(0, 0, -2.0)


@pytest.mark.parametrize(
    ('rows', 'words'),
    [
        (np.zeros((0, 3)), 'empty'),
        ([(0, 0, 0), (math.nan, 0, 0)], 'pose 1 .* x nan'),
        ([(0, 0, math.nan)], 'pose 0 .* yaw nan'),
        ([(0, 0, 0), (1e300, 0, 0)], 'out of range'),
    ],
)
def test_a_malformed_path_is_refused(rows, words):
    with pytest.raises(InvalidPathError, match=words):
        route_to_drive(np.array(rows, float), HEAVY)
