import numpy as np
import pytest
from sketches import EAST, corner

from agv_turn_planner import Planner, Vehicle
from agv_turn_planner.simulation.accuracy import measure

HEAVY = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0)
PLANNER = Planner(corner(), HEAVY)
ROUTE = PLANNER.plan('A', 'C', start_yaw=EAST)


def test_the_planned_track_misses_nothing():
    accuracy = measure(ROUTE.trajectory(0.02), [(0.0, ROUTE)])
    assert accuracy == pytest.approx((ROUTE.travel_time, 0, 0, 0, 0), abs=0.02)


@pytest.mark.parametrize('replans', [False, True])
def test_a_track_that_never_comes_to_rest_at_its_pivot_has_missed_it(replans):
    track, routes = ROUTE.trajectory(0.02), [(0.0, ROUTE)]
    track[np.hypot(track[:, 1] - 10, track[:, 2]) < 0.1, 4] = 0.3
    if replans:
        time, x, y, yaw, *_ = track[track[:, 2] > 1][0]
        routes.append((time, PLANNER.plan((x, y), 'C', start_yaw=yaw)))
    assert measure(track, routes).stop_miss == pytest.approx(10, abs=0.01)
