import math

import numpy as np
import pytest
from pytest import approx
from sketches import AGV, EAST, NORTH, SOUTH, WEST, corner, sketch

from agv_turn_planner import InvalidRequestError, Planner, SettingError


def test_the_yaw_changes_at_the_corner_itself():
    poses = Planner(corner(), AGV).plan((0, 0), (10, 10), start_yaw=EAST, goal_yaw=NORTH).poses()
    along = np.linspace(0, 10, 201)
    expected = [(x, 0, EAST) for x in along] + [(10, y, NORTH) for y in along]
    assert poses == approx(np.array(expected))


@pytest.mark.parametrize('x', [4, 4.5])
def test_no_pose_is_behind_the_start(x):
    assert Planner(corner(), AGV).plan((x, 0), 'C', start_yaw=EAST).poses()[:, 0].min() == x


@pytest.mark.parametrize('spacing', [0.05, 0.3, 7, 100])
def test_poses_are_at_most_the_spacing_apart(spacing):
    poses = Planner(corner(), AGV).plan((1.234, 0), (10, 7.77), start_yaw=EAST).poses(spacing)
    gaps = np.hypot(*np.diff(poses[:, :2], axis=0).T)
    assert gaps.max() <= spacing + 1e-9
    assert gaps.sum() == approx(10 - 1.234 + 7.77)


def test_a_pivot_at_the_start_or_the_goal_gets_no_pair():
    route = Planner(corner(), AGV).plan('A', 'B', start_yaw=WEST, goal_yaw=SOUTH)
    assert [pivot.vertex for pivot in route.pivots] == ['A', 'B']
    assert route.poses(5).tolist() == [[0, 0, EAST], [5, 0, EAST], [10, 0, SOUTH]]


def test_a_bend_that_is_driven_through_gets_no_pair():
    route = Planner(sketch('A>B B>C', A=(0, 0), B=(10, 0), C=(20, 0.5))).plan('A', 'C')
    bend = math.atan(0.05)
    assert route.poses(20) == approx(np.array([(0, 0, 0), (10, 0, bend), (20, 0.5, bend)]))


def test_with_no_goal_yaw_the_last_pose_keeps_its_heading():
    planner = Planner(corner(), AGV)
    assert planner.plan('A', 'C').poses()[-1][2] == NORTH
    assert planner.plan('A', 'A', start_yaw=WEST).poses().tolist() == [[0, 0, WEST]]


def test_a_waypoint_off_the_vertices_is_named_by_its_position():
    route = Planner(corner(), AGV).plan('A', (10, 2.5))
    assert ([point.name for point in route.waypoints], route.length) == (
        ['A', 'B', '(10, 2.5)'],
        12.5,
    )


def test_a_path_past_the_limit_is_refused():
    route = Planner(sketch('A>B', A=(0, 0), B=(1e7, 0))).plan('A', 'B')
    with pytest.raises(InvalidRequestError, match='limit of 200000 poses; raise path_spacing'):
        route.poses()


@pytest.mark.parametrize('spacing', [0, -1, math.nan])
def test_a_senseless_spacing_is_refused(spacing):
    with pytest.raises(SettingError, match='spacing'):
        Planner(corner()).plan('A', 'B').poses(spacing)
