"""What the follower does about a miss: one correction, within the room, and then an end."""

import math
from dataclasses import replace

import numpy as np
import pytest
from control_rig import HEAVY, REVERSING, Rig
from sketches import EAST, WEST, corner, sketch

from agv_turn_planner import Edge, Pivot, Roadmap, Vertex
from agv_turn_planner.control.errors import NoProgressError
from agv_turn_planner.control.follower import State
from agv_turn_planner.control.kinematics import Pose

LANE = sketch('A-B', A=(0, 0), B=(6, 0))
NARROW = {
    'pivot': Roadmap(
        [Vertex('a', 0, 0), Vertex('bay', 3, 0, pivot=Pivot.NONE)], [Edge('a', 'bay')]
    ),
    'lane': Roadmap(
        [Vertex('a', 0, 0), Vertex('bay', 3, 0)], [Edge('a', 'bay', rotation_allowed=False)]
    ),
}


def shift_pose(rig, dx, dy):
    rig.base.pose = Pose(rig.base.pose.x + dx, rig.base.pose.y + dy, rig.base.pose.yaw)


def largest_turn_on_the_spot(rig):
    *_, yaws, speeds, _ = rig.track.T
    stands = np.split(yaws, np.flatnonzero(np.abs(speeds) > 0.01))
    return max(np.ptp(stand) for stand in stands if len(stand))


@pytest.mark.parametrize('rule', NARROW)
@pytest.mark.parametrize('beside', [0.1, 0.2])
@pytest.mark.parametrize('vehicle', [HEAVY, REVERSING], ids=['forward', 'reversing'])
def test_with_no_room_to_turn_it_backs_and_comes_again_or_aborts(rule, beside, vehicle):
    rig = Rig(NARROW[rule], (2.5, beside, 0), vehicle)
    rig.navigate(rig.planner, (2.9, 0), seconds=60.0)
    rig.assert_stopped()
    assert largest_turn_on_the_spot(rig) < vehicle.min_pivot_angle
    assert np.abs(rig.track[:, 3]).max() < math.radians(25)
    if vehicle is REVERSING:
        assert rig.follower.has_arrived, rig.follower.error
        rig.assert_at(2.9, 0, within=0.05)
    else:
        assert rig.follower.has_arrived == (math.dist(rig.base.pose[:2], (2.9, 0)) < 0.05)


@pytest.mark.parametrize(('shift', 'stops'), [(0.08, 1), (0.2, 2)])
def test_a_correction_in_the_last_pivot_moves_it_only_if_it_is_no_wander(shift, stops):
    rig = Rig(LANE)
    rig.navigate(rig.planner, 'B', WEST, seconds=8.0)
    assert rig.base.velocity.rotation_speed
    shift_pose(rig, 0.0, shift)
    rig.navigate(rig.planner, 'B', WEST, seconds=60.0)
    assert rig.follower.has_arrived, rig.follower.error
    assert len(rig.stops) == stops
    assert math.dist(rig.base.pose[:2], (6, 0)) < (0.09 if stops == 1 else 0.02)


def test_a_pose_that_keeps_moving_gets_one_correction_however_often_it_is_replanned():
    rig = Rig(LANE, vehicle=REVERSING)
    advance = rig.base.advance

    def wandering(seconds):
        advance(seconds)
        shift_pose(rig, 0.0, 0.12 * abs(rig.base.velocity.rotation_speed) * seconds)

    rig.base.advance = wandering
    rig.navigate(rig.planner, 'B', WEST, seconds=120.0)
    assert isinstance(rig.follower.error, NoProgressError)
    assert len(rig.stops) == 2
    rig.assert_stopped()


def test_sent_to_and_fro_for_one_goal_it_gives_up():
    rig = Rig(None, (10, 0, EAST), REVERSING)
    rig.follower.speed_limit = 0.4
    while rig.follower.state is not State.FAILED:
        assert rig.base.time < 90
        x, is_sent_back = rig.base.pose.x, rig.base.time % 8 > 4
        back = [(x - 3, 0, 1e-9)] * is_sent_back
        rig.send_points([(x, 0, 1e-9), *back, (30, 0, 1e-9)])
        rig.run(1.0)
    assert 'to and fro' in str(rig.follower.error)


@pytest.mark.parametrize('vehicle', [HEAVY, REVERSING], ids=['forward', 'reversing'])
def test_with_weak_brakes_a_trip_ends_in_good_time(vehicle):
    rig = Rig(corner(), vehicle=vehicle, real=replace(vehicle, max_deceleration=0.35))
    rig.navigate(rig.planner, 'C', seconds=120.0)
    assert not rig.follower.is_busy
    assert '70% of max_deceleration' in rig.follower.model.complaints()[0]
    assert rig.base.time < 1.5 * rig.routes[0][1].travel_time
