"""A new goal at any moment of a trip, such as while the AGV speeds up, brakes or pivots."""

import random
from dataclasses import replace

import numpy as np
import pytest
from control_rig import HEAVY, NOISY, REVERSING, Rig
from sketches import EAST, corner, sketch

#  D - E - F
#  |   |   |
#  A - B - C
LADDER = sketch(
    'A-B B-C D-E E-F A-D B-E C-F', A=(0, 0), B=(3, 0), C=(7, 0), D=(0, 2), E=(3, 2), F=(7, 2)
)
DEAD_BAND = {'min_speed': 0.03, 'min_rotation_speed': 0.1}


@pytest.mark.parametrize('seed', range(16))
def test_it_reaches_the_new_goal_along_the_lanes(seed):
    rng, band = random.Random(seed), DEAD_BAND if seed % 4 > 1 else {}
    vehicle, flaws = REVERSING if seed % 2 else HEAVY, replace(NOISY, **band)
    rig = Rig(LADDER, vehicle=vehicle, flaws=flaws, **band)
    rig.replan('F')
    rig.run(rng.uniform(0.2, 10.0))
    goal, count = rng.choice('ABCDE'), len(rig.routes)
    accuracy = rig.drive(goal)
    rig.assert_at(*LADDER.position(LADDER.index[goal]), within=0.05)
    assert accuracy.time < max(asked + route.travel_time for asked, route in rig.routes[count:]) + 1
    _, x, y, *_ = rig.track.T
    beside = np.abs([x, x - 3, x - 7, y, y - 2]).min(axis=0)
    assert beside.max() < (0.1 if vehicle is REVERSING else 0.4)


@pytest.mark.parametrize('periods', range(10, 13))
def test_a_run_is_not_skipped_when_the_speed_passes_through_zero(periods):
    rig = Rig(corner(), (5, 0, EAST), REVERSING, replace(NOISY, **DEAD_BAND), **DEAD_BAND)
    rig.send_points([(5, 0, 0), (10, 0, 0)])
    rig.run(periods * 0.05)
    here = rig.base.pose.x
    rig.send_points([(here, 0, 1e-9), (here - 1, 0, 1e-9)])
    rig.finish()
    rig.assert_at(here - 1, 0, EAST, within=0.04)


@pytest.mark.parametrize(('vehicle', 'past'), [(REVERSING, 0.0), (HEAVY, 0.25)])
def test_past_a_pivot_that_came_too_late_it_backs_up_to_it_if_it_can(vehicle, past):
    rig = Rig(LADDER, vehicle=vehicle)
    rig.replan('F')
    rig.run(2.55)
    rig.replan('E', previous=None)  # with no route known, the planner allows harder braking
    rig.drive('E')
    _, x, _, _, speeds, rates = rig.track.T
    assert x.max() > 3.15
    assert x[(rates > 0.5) & (speeds == 0)] == pytest.approx(3 + past, abs=0.1 if past else 0.01)
    rig.assert_no_jolt()
