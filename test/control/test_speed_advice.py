import math

import numpy as np
import pytest
from control_rig import HEAVY
from sketches import corner, sketch

from agv_turn_planner import Edge, Planner, Vehicle
from agv_turn_planner.control.speed_advice import SpeedAdvice

SLOW_LANE = sketch('A>B C>D', Edge('B', 'C', 0.3), A=(0, 0), B=(10, 0), C=(12, 0), D=(20, 0))


def limits_along(route, points):
    advice = SpeedAdvice(route)
    return np.array([advice.limit_at(point) for point in points])


def test_the_limit_falls_in_time_for_a_slow_lane_and_rises_only_after_it():
    xs = np.arange(0, 20, 0.1)
    limits = limits_along(Planner(SLOW_LANE, HEAVY).plan('A', 'D'), [(x, 0) for x in xs])
    assert limits[xs < 7] == pytest.approx(1.5)
    assert (limits[xs < 10] <= np.sqrt(0.3**2 + 10 - xs[xs < 10])).all()
    assert limits[(xs > 9.95) & (xs < 11.95)] == pytest.approx(0.3)
    assert limits[(xs > 12.05) & (xs < 17)] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ('via', 'goal', 'onward'),
    [(None, 'C', lambda s: (9.9, s)), (['B'], 'A', lambda s: (9.9 - s, 0))],
)
def test_at_a_stop_it_is_a_creep_until_the_agv_turns_off_even_if_that_is_early(via, goal, onward):
    points = [*((x, 0) for x in np.linspace(0, 9.9, 100)), *map(onward, np.linspace(0, 1, 21))]
    limits = limits_along(Planner(corner(), HEAVY).plan('A', goal, via), points)
    assert 0 < limits[99] < math.sqrt(2 * 0.5 * 0.1)
    assert limits[104:] == pytest.approx(1.5)


def test_a_vehicle_with_no_inertia_gets_the_lanes_limits():
    limits = limits_along(Planner(SLOW_LANE, Vehicle()).plan('A', 'D'), [(9, 0), (11, 0), (13, 0)])
    assert limits == pytest.approx([2.0, 0.3, 2.0])


def test_an_agv_that_has_left_the_route_gets_none():
    assert SpeedAdvice(Planner(corner(), HEAVY).plan('A', 'C')).limit_at((3, 4)) is None
