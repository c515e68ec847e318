"""Delays that traffic gives, and those that are learned from a simulated AGV's trips."""

import random
from dataclasses import replace

import pytest
from sketches import sketch

from agv_turn_planner import Edge, InvalidRequestError, Planner, Traffic, Vehicle
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.kinematics import STOP, Pose
from agv_turn_planner.control.localisation import Fix
from agv_turn_planner.control.settings import Following
from agv_turn_planner.delays import LearnedDelays
from agv_turn_planner.simulation.simulated_base import Imperfections, SimulatedBase

HEAVY = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0)
#  D - E
#  |   |
#  A - B - C
BLOCK = sketch('A-B B-C A-D D-E E-B', A=(0, 0), B=(8, 0), C=(11, 0), D=(0, 1), E=(8, 1))


class Site:
    """An AGV that is replanned each second, under the delays that it has learned."""

    def __init__(self, roadmap=BLOCK):
        self.planner, self.learned = Planner(roadmap, HEAVY), LearnedDelays(roadmap)
        self.base = SimulatedBase(HEAVY, Pose(0, 0, 0), Imperfections(position_noise=0.01))
        self.follower = Follower(HEAVY, Following(10.0, movement_time_allowance=60.0))

    def route(self):
        traffic = self.learned.traffic(self.base.time)
        return self.planner.plan('A', 'C', start_yaw=0.0, traffic=traffic)

    def drive(self, goal, held_for=0.0, is_interrupted=False):
        """Something may hold it up from x = 3 on."""
        base, follower, route, steps = self.base, self.follower, None, 0
        while follower.is_busy or not route:
            fix = Fix(base.measure(), base.odometry_pose, base.time)
            if steps % 10 == 0:
                route = self.planner.plan(
                    fix.pose[:2],
                    goal,
                    start_yaw=fix.pose.yaw,
                    start_speed=base.velocity.speed,
                    traffic=self.learned.traffic(base.time),
                    previous=route,
                )
                follower.follow(route, fix, base.time)
            self.learned.observe(route, fix.pose, base.velocity.speed, base.time)
            follower.observe(fix)
            is_held = held_for > 0 and base.pose.x > 3
            command = follower.command(base.time, STOP if is_held else None)
            base.command(STOP if is_held else command)
            if is_held and is_interrupted:
                self.learned.interrupt()
            base.advance(0.1)
            steps, held_for = steps + 1, held_for - 0.1 * is_held
        assert follower.has_arrived, follower.error
        self.learned.interrupt()

    def delays(self):
        return dict(self.learned.traffic(self.base.time).delays)

    def again(self, **options):
        self.base.put_at(Pose(0, 0, 0))
        self.drive('C', **options)


@pytest.mark.parametrize('vehicle', [HEAVY, Vehicle()])
def test_a_delay_adds_just_its_seconds_also_to_a_travel_time(vehicle):
    planner = Planner(sketch('A>B', A=(0, 0), B=(10, 0)), vehicle)
    for traffic in Traffic(), Traffic(travel_times={'A->B': 30.0}):
        delayed = planner.plan('A', 'B', traffic=replace(traffic, delays={'A->B': 3.0}))
        assert delayed.travel_time == pytest.approx(
            planner.plan('A', 'B', traffic=traffic).travel_time + 3
        )
    with pytest.raises(InvalidRequestError, match="delay of edge 'A->B'"):
        Traffic(delays={'A->B': -1.0})


def test_after_one_pass_it_avoids_a_lane_and_comes_back_as_the_delay_fades():
    site = Site()
    site.drive('C', held_for=20.0)
    assert site.delays() == {'A->B': pytest.approx(20, abs=1)}
    assert 'D' in site.route().vertices
    site.base.time += 600
    assert site.delays() == {'A->B': pytest.approx(10, abs=0.8)}
    assert site.route().vertices == ['A', 'B', 'C']
    site.again()
    assert site.delays()['A->B'] < 4


def test_a_delay_that_lasts_is_not_counted_twice():
    site = Site()
    for _ in range(3):
        site.again(held_for=5.0)
    assert site.delays() == {'A->B': pytest.approx(5, abs=0.5)}


def test_an_interrupted_pass_and_a_delay_that_the_file_has_teach_nothing():
    site = Site()
    site.drive('C', held_for=5.0, is_interrupted=True)
    slow = Site(sketch('B>C', Edge('A', 'B', travel_time=10.5), A=(0, 0), B=(8, 0), C=(11, 0)))
    slow.drive('C', held_for=5.0)
    assert site.delays() == slow.delays() == {}


def test_trips_with_no_delay_teach_nothing():
    roadmap = sketch('A-B B-C C-D D-A A-C', A=(0, 0), B=(0.8, 0), C=(0.8, 0.6), D=(0, 0.6))
    site, rng, goal = Site(roadmap), random.Random(1), 'A'
    for _ in range(25):
        site.drive(goal := rng.choice([each for each in 'ABCD' if each != goal]))
        assert site.delays() == {}


def test_the_wait_at_a_hold_is_learned_for_that_hold():
    door = Edge('B', 'C', hold='door', wait=1.0)
    roadmap = sketch('A>B', door, A=(0, 0), B=(4, 0), C=(8, 0))
    route, learned = Planner(roadmap, HEAVY).plan('A', 'C'), LearnedDelays(roadmap)
    for time, x, y, yaw, speed, _ in route.trajectory():
        learned.observe(route, Pose(x, y, yaw), speed, time + 6 * (x > 4.001))
    traffic = learned.traffic(20.0)
    assert (traffic.waits, traffic.delays) == ({'door': pytest.approx(7, abs=0.2)}, {})
