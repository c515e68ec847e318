"""The follower at doors, lifts and corridors, replanned each second."""

import math
from dataclasses import replace

import numpy as np
import pytest
from buildings import corridor, twin_floors
from control_rig import HEAVY, NOISY, REVERSING, Rig

from agv_turn_planner import Edge, Planner, Roadmap, Traffic, Vertex
from agv_turn_planner.control.errors import InvalidPathError
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.path_reading import route_to_drive

DOOR = corridor({}, {'hold': 'door', 'wait': 4}, {}, length=8)  # from x = 8 to 16
SLOW = replace(HEAVY, max_speed=1.0)


class Site(Rig):
    """A hold is released once `opens(name, seconds since it was first asked for)` says so."""

    def __init__(self, roadmap, opens, level=None, **options):
        super().__init__(roadmap, **options)
        self.opens, self.level, self.asked, self.changes, self.heard = opens, level, {}, [], {}

    def run(self, seconds):
        for _ in range(round(seconds / 0.05)):
            super().run(0.05)
            gate, now = self.follower.gate, self.base.time
            if gate.requests != self.asked.keys():
                self.changes.append((sorted(gate.requests), self.base.pose.x))
            self.asked = {name: self.asked.get(name, now) for name in gate.requests}
            for name in (name for name, at in self.asked.items() if self.opens(name, now - at)):
                gate.release(name, now)
                self.heard[name] = now
            self.level = gate.level or self.level

    def go(self, goal, until=bool, seconds=90, replans=True):
        """Drive as under Nav2, with a planner that hears the releases."""
        for tick in range(round(seconds / 0.05)):
            if tick % 20 == 0 and (replans or not tick):
                known = [name for name, at in self.heard.items() if self.base.time - at <= 2]
                previous = self.routes[-1][1] if self.routes else None
                traffic = Traffic(open_holds=known)
                self.replan(goal, traffic=traffic, start_level=self.level, previous=previous)
            self.run(0.05)
            if until() or not self.follower.is_busy:
                return

    @property
    def x(self):
        return self.base.pose.x


def never(*_):
    return False


def test_it_waits_on_the_vertex_for_longer_than_it_may_otherwise_stand():
    site = Site(DOOR, lambda _, asked: asked > 19, flaws=NOISY)
    site.go('D', lambda: site.base.time > 20)
    assert site.x == pytest.approx(8, abs=0.03)
    assert site.follower.waiting_for == "the hold 'door'"
    site.go('D')
    site.assert_at(24, 0, within=0.03)
    site.assert_no_jolt()
    assert [names for names, _ in site.changes] == [['door'], []]


def test_released_in_time_it_does_not_slow_down_and_is_done_once_its_body_is_out():
    site = Site(DOOR, lambda _, asked: asked > 2.5, vehicle=replace(SLOW, footprint='1.6x1.2'))
    site.go('D')
    assert site.track[(site.track[:, 1] > 2) & (site.track[:, 1] < 22), 4].min() > 0.99
    (_, asked_at), (_, done_at) = site.changes
    assert asked_at == pytest.approx(8 - 1 - 3, abs=0.3)
    assert 16 + 1 < done_at < 16 + 1.2


@pytest.mark.parametrize(('lapses_at', 'ends_at'), [(6.85, 8), (7.6, 24), (9, 24)])
def test_after_a_lapse_it_stops_if_it_still_can_and_else_drives_out(lapses_at, ends_at):
    site = Site(DOOR, lambda *_: site.x < lapses_at - 2, vehicle=SLOW)
    site.go('D', seconds=30)
    assert site.x == pytest.approx(ends_at, abs=0.05)
    site.assert_no_jolt()


def test_from_a_passage_it_drives_out_past_a_pivot_and_after_a_cancel():
    aisle = [Edge('B', 'C', hold='aisle'), Edge('C', 'D', hold='aisle')]
    places = {'A': (0, 0), 'B': (2, 0), 'C': (5, 0), 'D': (5, 3), 'E': (5, 5)}
    vertices = [Vertex(name, *at) for name, at in places.items()]
    site = Site(Roadmap(vertices, [Edge('A', 'B'), *aisle, Edge('D', 'E')]), lambda *_: site.x < 1)
    site.go('E', lambda: site.x > 2.2)
    site.follower.brake()
    site.run(10)
    assert site.follower.gate.requests == {'aisle'} and not site.follower.is_busy
    site.go('E')
    site.assert_at(5, 5)
    assert not site.follower.gate.requests


def test_a_hold_that_stays_shut_ends_the_goal_and_is_given_up():
    site = Site(DOOR, never, hold_timeout=3)
    site.go('D')
    assert "waited 3 s (hold_timeout) for the hold 'door'" in str(site.follower.error)
    assert site.x < 8.02 and not site.follower.gate.requests


@pytest.mark.parametrize('x', [8, 8.05, 8.3])
def test_a_new_follower_enters_nothing_unreleased(x):
    site = Site(DOOR, never, at=(x, 0, 0))
    site.go('D', seconds=4)
    assert site.x == x and site.follower.gate.requests == {'door'}


@pytest.mark.parametrize('poses', [slice(20, 300), slice(None)])
def test_a_path_that_was_cut_or_moved_keeps_its_holds(poses):
    site = Site(DOOR, never, at=(1, 0, 0))
    route = site.plan('A', 'D', traffic=Traffic(open_holds=['door']))
    moved = route.poses()[poses] + (0, 0.05 * (poses.stop is None), 0)
    site.follow(route_to_drive(moved, HEAVY, [route.to_json()]))
    site.run(15)
    assert site.x == pytest.approx(8, abs=0.02)


@pytest.mark.parametrize('replans', [True, False])
def test_a_pause_is_waited_out_once(replans):
    site = Site(corridor({}, {'wait': 5}, length=4), never, flaws=NOISY)
    site.go('C', replans=replans)
    site.assert_at(8, 0, within=0.03)
    assert site.base.time == pytest.approx(site.routes[0][1].travel_time + 0.6, abs=0.6)


def lift(opens=lambda _, asked: asked > 8, shift=0.0):
    return Site(twin_floors(0.5, shift), opens, 'L1', vehicle=REVERSING)


@pytest.mark.parametrize(('shift', 'replans'), [(0, False), (0.06, True)])
def test_it_rides_once_standing_still_and_does_not_turn_in_the_cabin(shift, replans):
    site = lift(shift=shift)
    site.go('hall2', replans=replans)
    assert site.follower.has_arrived and site.level == 'L2'
    assert [names for names, _ in site.changes] == [['lift@L1'], ['lift@L2'], []]
    assert site.changes[1][1] == pytest.approx(8, abs=0.02)
    in_cabin = site.track[site.track[:, 1] > 7.97]
    assert np.ptp(in_cabin[:, 0]) > 8 and np.ptp(in_cabin[:, 3]) < 0.05


def test_a_slower_follower_keeps_the_ride():
    site = lift(shift=0.06)
    site.follower = Follower(replace(REVERSING, max_speed=1.0))
    site.go('hall2')
    assert site.follower.has_arrived
    assert [names for names, _ in site.changes] == [['lift@L1'], ['lift@L2'], []]


def test_a_goal_in_the_cabin_is_reached_only_after_the_ride():
    site = lift()
    site.go('cabin2')
    assert site.follower.has_arrived and site.level == 'L2'
    site.opens = never
    site.base.advance(3)
    site.go('hall2', seconds=4)
    assert site.x == pytest.approx(8, abs=0.02)  # to leave, it needs a live release


def test_the_pose_may_jump_while_it_rides():
    site = lift()
    site.go('hall2', lambda: site.follower.gate.ride)
    there = site.base.pose
    site.base.pose = there._replace(x=30.0, yaw=2.0)
    site.run(3)
    site.base.pose = there._replace(y=0.03)
    site.go('hall2')
    assert site.follower.has_arrived


def test_a_ride_goes_on_with_no_goal_and_a_route_for_the_old_level_is_refused():
    site = lift()
    site.go('hall2', lambda: site.follower.gate.ride)
    site.follower.brake()
    site.run(2)
    gate = site.follower.gate
    assert (site.follower.is_busy, gate.requests, gate.level) == (False, {'lift@L2'}, 'L1')
    with pytest.raises(InvalidPathError, match='leaves the cabin by no hold'):
        site.send_points([(8, 0, site.base.pose.yaw), (6, 0, site.base.pose.yaw)])
    gate.release('lift@L2', site.base.time)
    assert gate.level == 'L2'
    with pytest.raises(InvalidPathError, match="on level 'L1', and the AGV on 'L2'"):
        site.replan('hall1', start_level='L1')
    site.replan('hall2', start_level='L1')  # planned just before the ride ended
    assert (gate.level, gate.ride) == ('L2', None)


def test_a_follower_that_restarts_in_a_ride_stays_until_the_lift_is_there():
    site = lift()
    site.go('hall2', lambda: site.follower.gate.ride)
    site.follower, site.opens = Follower(REVERSING), never
    site.go('hall2', seconds=4)
    assert (site.x, site.level) == (pytest.approx(8, abs=0.02), 'L1')
    assert site.follower.gate.requests == {'lift@L2'}


def test_a_ramp_changes_the_level_at_its_end():
    vertices = [
        Vertex(name, 4 * n, 0, level=level) for n, (name, level) in enumerate(['A1', 'B2', 'C2'])
    ]
    site = Site(Roadmap(vertices, [Edge('A', 'B'), Edge('B', 'C')]), never, '1')
    site.go('C', lambda: site.level == '2')
    assert site.x == pytest.approx(3.8, abs=0.2)
    site.go('C')
    site.assert_at(8, 0)


def test_it_keeps_to_the_lesser_of_its_own_limits_and_the_loads():
    site = Site(corridor({}), never)
    loads = {'drum': {'max_speed': 3.0, 'max_acceleration': 0.2}}
    site.planner = Planner(corridor({}, length=14), HEAVY, load='drum', loads=loads)
    site.go('B')
    site.assert_at(14, 0)
    speeds = np.array(site.commands)[:, 0]
    assert (speeds.max(), np.abs(np.diff(speeds)).max() / 0.05) == pytest.approx(
        (1.5, 0.2), rel=0.01
    )


def test_the_time_left_counts_the_waits():
    site = lift()
    site.go('hall2', seconds=0.05)
    assert math.isclose(
        site.follower.time_left(site.base.time), site.routes[0][1].travel_time, abs_tol=0.5
    )
