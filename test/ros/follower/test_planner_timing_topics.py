"""What planner_node tells a controller besides the path: `trajectory` and `speed_limit`."""

import math

import numpy as np
import pytest
from nav2_msgs.msg import SpeedLimit
from ros_harness import LATCHED
from trajectory_msgs.msg import MultiDOFJointTrajectory


def trajectory_of(world, path):
    """Subscribe only now, as a follower that starts late would."""
    heard = world.listen(MultiDOFJointTrajectory, 'trajectory', LATCHED)
    [trajectory] = world.until(lambda: [each for each in heard if each.header == path.header])
    rows = []
    for point in trajectory.points:
        time, place, turn = (
            point.time_from_start,
            point.transforms[0].translation,
            point.transforms[0].rotation,
        )
        agv, limits = point.velocities
        pose = place.x, place.y, math.remainder(2 * math.atan2(turn.z, turn.w), math.tau)
        speeds = agv.linear.x, agv.angular.z, limits.linear.x
        rows.append((time.sec + time.nanosec * 1e-9, *pose, *speeds))
    assert trajectory.joint_names == ['base_link', 'speed_limit']
    return np.array(rows)


def top_speed(desired, limit):
    """Return what Regulated Pure Pursuit makes of a limit, given its desired_linear_vel."""
    return (desired / 100 if limit.percentage else 1) * limit.speed_limit or desired


def test_the_trajectory_has_a_point_wherever_the_motion_changes(world):
    world.put_at(20, 0, 0)
    rows = trajectory_of(world, world.route((21, 1, 90)))
    # A metre from rest to rest, 270° to the right at up to 1 rad/s, and another metre.
    half, peak, north = math.sqrt(2), math.sqrt(0.5), math.pi / 2
    turned = 2 * half + 1.5 * math.pi + 1
    expected = [
        (0, 20, 0, 0, 0, 0),
        (half, 20.5, 0, 0, peak, 0),
        (2 * half, 21, 0, 0, 0, 0),
        (2 * half + 1, 21, 0, -0.5, 0, -1),
        (turned - 1, 21, 0, north + 0.5, 0, -1),
        (turned, 21, 0, north, 0, 0),
        (turned + half, 21, 0.5, north, peak, 0),
        (turned + 2 * half, 21, 1, north, 0, 0),
    ]
    assert rows[:, :6] == pytest.approx(np.array(expected), abs=1e-6)
    assert rows[-1, 0] == pytest.approx(world.planner.travel_time(), abs=0.005)


def test_the_trajectory_carries_the_signed_limit_of_each_lane(world):
    world.put_at(30, 0, 0)
    _, x, *_, limits = trajectory_of(world, world.route((34, 0)))[:-1].T
    assert limits == pytest.approx(np.where(x < 33 - 1e-6, 1.5, 0.3))
    world.put_at(40, 0, math.pi)
    assert set(trajectory_of(world, world.route((41, 0)))[:-1, -1]) == {-0.5}


def test_on_request_the_speed_limit_falls_in_time_for_a_slow_lane_and_a_stop(world):
    heard = world.listen(SpeedLimit, 'speed_limit')
    world.put_at(30, 0, 0)
    world.route((34, 0))
    world.idle(5)
    assert heard == []

    assert world.planner.set(publish_speed_limit=True).successful
    world.route((34, 0))
    # At 32 m it must brake to 0.3 m/s within a metre, less 0.3 s of reaction and a margin.
    for x, limit in (30, 1.5), (32, math.sqrt(0.3**2 + 0.54)), (33.2, 0.3), (34, 0.1):
        world.put_at(x, 0, 0)
        while not heard or top_speed(1.5, heard[-1]) != pytest.approx(limit, abs=0.01):
            assert world.base.time < 5, heard[-1:]
            world.idle(1)
    assert max(top_speed(0.5, limit) for limit in heard) == 0.5, (
        'a slower controller is not sped up'
    )
    assert world.planner.set(publish_speed_limit=False).successful
    world.until(lambda: heard[-1].speed_limit == 0)
