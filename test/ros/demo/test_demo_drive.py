import math

import pytest

from agv_turn_planner import Vehicle
from agv_turn_planner.ros.demo.drive import Drive, Pose

LEFT = math.pi / 2
# 4 m east, a pivot, and 2 m north.
CORNER = [
    *(Pose(x, 0, 0) for x in (0, 2, 4)),
    *(Pose(4, y, LEFT) for y in (0, 1, 2)),
]


def following(path, *pose):
    drive = Drive(Vehicle(max_speed=1.0, max_rotation_speed=0.5), Pose(*pose))
    drive.follow(path)
    return drive


def test_it_stands_still_to_turn_and_keeps_to_its_speeds():
    drive = following(CORNER, 0, 0, 0)
    assert drive.advance(5.0) == 5.0
    assert drive.pose == pytest.approx((4, 0, 0.5))
    assert drive.command[:2] == (0.0, 0.5)
    assert drive.advance(60.0) == pytest.approx(math.pi + 1)
    assert drive.pose == pytest.approx((4, 2, LEFT))
    assert drive.time_left == 0


def test_it_turns_to_the_heading_of_the_last_pose():
    assert following([Pose(0, 0, -LEFT)], 0, 0, 0).time_left == pytest.approx(math.pi)


@pytest.mark.parametrize(
    ('pose', 'seconds'),
    [
        ((-0.05, 0, 0), 6.05),  # just short of the first pose
        ((0.05, 0, 0), 5.95),  # just past it
        ((0, 0.03, 0), 6.03),  # on a lane that runs beside the path's
        ((-3, 0, 0), 9.0),
    ],
)
def test_it_joins_a_path_without_turning_back_to_its_beginning(pose, seconds):
    assert following(CORNER, *pose).time_left == pytest.approx(seconds + math.pi, abs=0.001)


def test_it_drives_up_to_a_vertex_just_ahead_before_it_turns():
    drive = following(CORNER[3:], 3.95, 0, 0)
    drive.advance(1.0)
    assert drive.pose[:2] == pytest.approx((4, 0))


def test_an_empty_path_stops_it():
    drive = following(CORNER, 0, 0, 0)
    drive.follow([])
    assert drive.advance(1.0) == 0
    assert drive.pose == (0, 0, 0)
