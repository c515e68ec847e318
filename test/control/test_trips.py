"""A pause, the time that is left, and the record of a trip."""

import math

import numpy as np
import pytest
from control_rig import NOISY, Rig
from sketches import corner, sketch

from agv_turn_planner import Edge
from agv_turn_planner.control.trip_record import TripRecord


def replanning(rig, goal, seconds, each_period=bool):
    for _ in range(seconds):
        rig.replan(goal)
        for _ in range(20):
            rig.run(0.05)
            if not rig.follower.is_busy:
                return
            each_period()


@pytest.mark.parametrize(('after', 'pause'), [(4, 36), (11, 11)], ids=['mid-lane', 'mid-pivot'])
def test_a_paused_agv_rests_on_its_route_and_then_goes_on(after, pause):
    rig = Rig(corner())
    replanning(rig, 'C', after)
    assert abs(rig.base.velocity[after > 4]) > 0.5
    rig.follower.is_paused = True
    replanning(rig, 'C', 5)
    rests_at = rig.base.pose
    assert rig.base.is_at_rest
    assert rests_at.y == pytest.approx(0, abs=0.005)
    rig.run(pause)  # longer than any lack of progress may last
    assert rig.follower.is_busy
    assert rig.base.pose == rests_at
    rig.follower.is_paused = False
    replanning(rig, 'C', 30)
    assert rig.follower.has_arrived
    rig.assert_at(10, 10)
    rig.assert_no_jolt()


def test_a_pause_in_the_last_turn_is_no_failure_and_a_cancel_ends_it():
    rig = Rig(corner(), at=(10, 0, 0))
    rig.replan('B', goal_yaw=3.0)
    rig.run(1.0)
    rig.follower.is_paused = True
    rig.run(3.0)
    assert rig.follower.is_busy
    rig.follower.brake()
    rig.run(1.0)
    rig.assert_stopped()
    assert rig.follower.error is None


def test_the_time_left_is_true_all_along_and_each_vertex_is_recorded_once():
    places = {'A': (0, 0), 'B': (4, 0), 'C': (4.2, 0), 'D': (6, 0), 'E': (6, 3), 'F': (6, 5)}
    rig = Rig(sketch('A-B B-C C-D D-E', Edge('E', 'F', max_speed=0.4), **places), flaws=NOISY)
    rig.replan('F')
    follower, told = rig.follower, []
    trip = TripRecord(follower.itinerary, 0.0, follower.time_left(0.0))

    def note():
        told.append((rig.base.time, follower.time_left(rig.base.time)))
        assert trip.is_for(follower.itinerary)
        trip.note(follower.itinerary, rig.base.time, None)

    replanning(rig, 'F', 40, note)
    times, left = np.array(told).T
    assert left == pytest.approx(rig.base.time - times, rel=0.03, abs=0.5)
    entry = trip.entry('arrived', None)
    assert entry['predicted_time'] == pytest.approx(entry['driven_time'], rel=0.03)
    assert [each['name'] for each in entry['vertices']] == list('BCDEF')
    for each in entry['vertices']:
        _, x, y, *_ = rig.track[np.searchsorted(rig.track[:, 0], each['time'])]
        assert math.dist((x, y), places[each['name']]) < 0.25


@pytest.mark.parametrize('is_early', [True, False])
def test_a_way_that_is_freed_in_time_is_one_run_and_its_end_is_never_passed(is_early):
    places = {name: (3 * n, 0) for n, name in enumerate('ABCDE')}
    rig, route = Rig(sketch('A-B B-C C-D D-E', **places), flaws=NOISY), None
    while rig.follower.is_busy or not route:
        freed = 'ABCD'[: 3 + (rig.base.pose.x > 1 and is_early)]
        rig.replan(freed[-1], via=list(freed[:-1]), exact=True, previous=route)
        route = rig.routes[-1][1]
        rig.run(1.0)
    end = places[freed[-1]][0]
    assert rig.base.time == pytest.approx(end / 1.5 + 3, abs=0.5)
    assert rig.track[:, 1].max() == pytest.approx(end, abs=0.02)
