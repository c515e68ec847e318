"""The example's attendant, with two followers that meet at its corridor."""

import math
from pathlib import Path

import numpy as np
import pytest
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.time import Time
from ros_harness import unique_name
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from agv_turn_planner import Planner, Vehicle, load_roadmap
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.kinematics import Pose
from agv_turn_planner.ros.demo.attendant import Attendant
from agv_turn_planner.simulation.closed_loop import ClosedLoop
from agv_turn_planner.simulation.simulated_base import SimulatedBase

BUILDING = Path(__file__).parents[3] / 'config' / 'roadmaps' / 'building.yaml'
VEHICLE = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0, footprint='1x0.7')


class Driven(ClosedLoop):
    def __init__(self, node, name, planner, start, goal):
        route = planner.plan(start, goal)
        super().__init__(Follower(VEHICLE), SimulatedBase(VEHICLE, Pose(*route.poses()[0])))
        self.follow(route)
        self.asked, self.is_dead, gate = set(), False, self.follower.gate
        self.requests = node.create_publisher(String, f'{name}/hold_request', 10)
        self.done = node.create_publisher(String, f'{name}/hold_done', 10)
        topic = f'{name}/hold_release'
        node.create_subscription(String, topic, lambda m: gate.release(m.data, self.base.time), 10)

    def step(self):
        if self.is_dead:
            return
        self.run(0.5)
        before, self.asked = self.asked, self.follower.gate.requests
        for publisher, names in (self.requests, self.asked), (self.done, before - self.asked):
            for name in names:
                publisher.publish(String(data=name))


@pytest.fixture
def meeting(ros):
    """Return two AGVs at the two ends of the corridor, and a function that lets time pass."""
    options = {'namespace': unique_name(), 'cli_args': ['--ros-args', '-r', '/clock:=clock']}
    given = [Parameter('agvs', value=['a', 'b']), Parameter('use_sim_time', value=True)]
    nodes = Node('agvs', **options), Attendant(parameter_overrides=given, **options)
    executor, planner = SingleThreadedExecutor(), Planner(load_roadmap(BUILDING), VEHICLE)
    for node in nodes:
        executor.add_node(node)
    clock, ticks = nodes[0].create_publisher(Clock, 'clock', 10), iter(range(1, 200))
    trips = {'a': ('lobby_2', 'ward'), 'b': ('ward', 'lobby_2')}
    agvs = [Driven(nodes[0], name, planner, *ends) for name, ends in trips.items()]

    def run(until):
        while not until():
            clock.publish(Clock(clock=Time(seconds=next(ticks) / 2).to_msg()))
            for agv in agvs:
                agv.step()
            for _ in range(8):
                executor.spin_once(0.001)

    yield agvs, run
    executor.shutdown()
    for node in nodes:
        node.destroy_node()


def test_one_waits_clear_of_the_corridor_and_both_arrive(meeting):
    agvs, run = meeting
    run(lambda: all(agv.follower.has_arrived for agv in agvs))
    rows = min(len(agv.track) for agv in agvs)
    gaps = np.hypot(*(agvs[0].track[:rows, 1:3] - agvs[1].track[:rows, 1:3]).T)
    assert gaps.min() > 2 * VEHICLE.body.radius


def test_an_agv_that_dies_in_the_corridor_keeps_it(meeting):
    agvs, run = meeting
    run(lambda: any(30 < agv.base.pose.x < 34 for agv in agvs))
    inside, outside = sorted(agvs, key=lambda agv: abs(agv.base.pose.x - 32))
    inside.is_dead, since = True, outside.base.time
    run(lambda: outside.base.time > since + 8)
    assert outside.follower.waiting_for == "the hold 'corridor'"
    assert math.isclose(abs(outside.base.pose.x - 32), 5, abs_tol=0.03)
