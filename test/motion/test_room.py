import math

import pytest
from pytest import approx

from agv_turn_planner import Pivot
from agv_turn_planner.motion.room import FREE, NO_ROOM, Room


@pytest.mark.parametrize(
    ('rule', 'left', 'right'),
    [
        (Pivot.ANY, 1, -1),
        (Pivot.CW, 1 - math.tau, -1),
        (Pivot.CCW, 1, math.tau - 1),
        (Pivot.NONE, None, None),
    ],
)
def test_a_rule_decides_the_way_round(rule, left, right):
    room = Room.of(rule)
    assert (room.turn(3, 4), room.turn(3, 2), room.turn(3, 3)) == approx((left, right, 0))


def test_rooms_that_meet_allow_what_both_do():
    assert Room.of(Pivot.CW) & FREE == Room.of(Pivot.CW)
    assert Room.of(Pivot.CW) & Room.of(Pivot.CCW) == NO_ROOM


def test_steering_covers_twenty_degrees_where_the_agv_may_not_turn():
    assert NO_ROOM.turn_to_drive_off(0, 0.34) == Room.of(Pivot.CW).turn_to_drive_off(0, 0.34) == 0
    assert NO_ROOM.turn_to_drive_off(0, 0.36) is None
    assert FREE.turn_to_drive_off(0, 0.34) == approx(0.34)
