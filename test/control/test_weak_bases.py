"""A base that speeds up or brakes less hard than the follower was told, in one direction."""

from dataclasses import replace

import pytest
from control_rig import NOISY, REVERSING, Rig
from sketches import sketch

from agv_turn_planner import Drive, Edge, PlanningError
from agv_turn_planner.control.kinematics import Pose

# It drives out forward, and backs home.
SHUTTLE = sketch('A>B', Edge('B', 'A', drive=Drive.BACKWARD), A=(0, 0), B=(6, 0))


def weakened(rig, rate, sign, share):
    """Have the base keep only a share of one of its rates, while it moves one way."""
    motor = rig.base._motors[0]

    def intervene(command):
        setattr(motor, rate, 0.5 * (share if sign * motor.speed > 0 else 1.0))
        return command

    rig.intervene = intervene


@pytest.mark.parametrize(
    ('rate', 'sign', 'share', 'ramp_time'),
    [
        ('deceleration', -1, 0.25, 0.0),
        ('deceleration', -1, 0.25, 0.3),
        ('deceleration', 1, 0.25, 0.0),
        ('deceleration', 1, 0.7, 0.0),
        ('acceleration', -1, 0.25, 0.0),
        ('acceleration', 1, 0.25, 0.0),
    ],
)
def test_it_warns_and_keeps_to_what_it_has_found(rate, sign, share, ramp_time):
    start, goal = (0, 6) if sign > 0 else (6, 0)
    rig = Rig(SHUTTLE, (start, 0, 0), replace(REVERSING, ramp_time=ramp_time), NOISY)
    weakened(rig, rate, sign, share)
    try:
        rig.navigate(rig.planner, (goal, 0), 0.0, seconds=60.0)
    except PlanningError:  # it has slid far past the end of its lane
        assert (rate, sign, share) == ('deceleration', 1, 0.25)
        rig.run(20.0)
    rig.assert_stopped()
    assert rig.base.time < rig.routes[0][1].travel_time + 12
    (complaint,) = rig.follower.model.complaints()
    found, name = complaint.split('about ')[1].split('% of ')
    assert name == f'max_{rate}' + ' in reverse' * (sign < 0)
    assert int(found) == pytest.approx(100 * share, abs=5)
    if rig.follower.has_arrived:
        rig.assert_at(goal, 0, within=0.05)
    else:  # brakes only show how weak they are when it is too late
        assert rate == 'deceleration'

    rig.base.put_at(Pose(start, 0, 0))
    rig.base.advance(2.0)
    weakened(rig, rate, sign, share)
    rows = len(rig.track)
    rig.navigate(rig.planner, (goal, 0), 0.0, seconds=60.0)
    assert rig.follower.has_arrived
    assert (sign * (rig.track[rows:, 1] - goal)).max() == pytest.approx(0, abs=0.03)
    assert len(rig.follower.model.complaints()) == 1
