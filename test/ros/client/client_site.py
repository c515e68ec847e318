"""The real planner, follower and client, with a simulated base on the test's own thread."""

import math
import sys
import time
from contextlib import ExitStack, contextmanager

import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.time import Time
from ros_harness import NO_TIMEOUTS, PATIENCE, Planners, Process, pose
from rosgraph_msgs.msg import Clock

from agv_turn_planner import Vehicle
from agv_turn_planner.control.kinematics import Pose, Velocity
from agv_turn_planner.ros.client import Agv
from agv_turn_planner.simulation.simulated_base import SimulatedBase

LIMITS = {
    'max_speed': 1.5,
    'max_rotation_speed': 2.0,
    'max_acceleration': 1.5,
    'max_rotation_acceleration': 4.0,
}
PERIOD = 0.1  # s
#          E - F
#          |   |
#  A - B - C - D     F->D is one-way.
ROADMAP = """
vertices: {A: [0, 0], B: [2, 0], C: [4, 0], D: [5, 0], E: [4, 1], F: [5, 1]}
edges:
  - {from: A, to: B, bidirectional: true}
  - {from: B, to: C, bidirectional: true}
  - {from: C, to: D, bidirectional: true}
  - {from: C, to: E, bidirectional: true}
  - {from: E, to: F, bidirectional: true}
  - [F, D]
stations: {"dock \\"1\\"\\n": [F, B]}
"""


@contextmanager
def running_site(folder):
    with Planners(folder) as planners, ExitStack() as stack:
        told = {'use_sim_time': True, 'robot_base_frame': "''", **LIMITS}
        planner = planners.start(ROADMAP, **NO_TIMEOUTS, **told)
        told |= {'enable_stamped_cmd_vel': False, 'controller_frequency': 1 / PERIOD}
        command = [sys.executable, '-m', 'agv_turn_planner.ros.follower.main', '--ros-args']
        command += ['-r', f'__ns:={planner.namespace}', '-r', '/clock:=clock']
        command += [word for item in told.items() for word in ('-p', '{}:={}'.format(*item))]
        follower = Process(command, folder / 'follower.log')
        stack.callback(follower.end)
        context = rclpy.Context()
        rclpy.init(args=['--ros-args', '-r', '/clock:=clock'], context=context)
        stack.callback(context.try_shutdown)
        node = rclpy.create_node('base', namespace=planner.namespace, context=context)
        agv = stack.enter_context(Agv(node=node, timeout=PATIENCE, use_sim_time=True))
        site = Site(node, agv, planner, follower)
        stack.callback(site.executor.shutdown)
        yield site


class Site:
    """The clock waits for each plan and each command."""

    def __init__(self, node, agv, planner, follower):
        self.agv, self.planner, self.follower = agv, planner, follower
        self.executor = SingleThreadedExecutor(context=node.context)
        self.executor.add_node(node)
        self._clock = node.create_publisher(Clock, 'clock', 10)
        self._odometry = node.create_publisher(Odometry, 'odom', 10)
        node.create_subscription(Twist, 'cmd_vel', self._hear, 10)
        self._now, self._answered = 10**9, 0

    def put_at(self, *at):
        self.base, self.track = SimulatedBase(Vehicle(**LIMITS), Pose(*at)), []
        self._now += 10**10
        self._hold(lambda: self._clock.get_subscription_count() == 3)
        self._hold(
            lambda: math.dist((self.agv.status['pose'] or {0: 9, 1: 9, 2: 9}).values(), at) < 0.2
        )

    def tidy(self):
        self.agv.cancel()
        self.run()
        self.agv.resume()
        assert self.planner.set(closed_edges=[]).successful

    def run(self, until=bool, seconds=30):
        """Let time pass until a condition holds, or else until the trip has ended."""
        for _ in range(round(seconds / PERIOD)):
            self._hold(self._is_in_step)
            if until() or not self.agv.trip or self.agv.trip.done:
                return
            self.base.advance(PERIOD)
            self.track.append((*self.base.pose, self.base.velocity.speed))
            self._now += round(PERIOD * 1e9)

    def _is_in_step(self):
        trip = self.agv.trip
        return not trip or trip.done or trip.next_plan > self._now == self._answered

    def _hold(self, condition):
        deadline, repeat_at = time.monotonic() + PATIENCE, 0.0
        while True:
            assert time.monotonic() < deadline, self.follower.log
            if time.monotonic() > repeat_at:
                repeat_at = time.monotonic() + 0.2
                self._publish()
            if condition():
                return
            self.executor.spin_once(timeout_sec=0.01)

    def _hear(self, twist):
        self.base.command(Velocity(twist.linear.x, twist.angular.z))
        self._answered = self._now

    def _publish(self):
        (x, y, yaw), odometry = self.base.pose, Odometry(child_frame_id='base_link')
        odometry.header.frame_id = 'map'
        odometry.header.stamp = Time(nanoseconds=self._now).to_msg()
        odometry.pose.pose, twist = pose(x, y, math.degrees(yaw)).pose, odometry.twist.twist
        twist.linear.x, twist.angular.z = map(float, self.base.velocity)
        self._odometry.publish(odometry)
        self._clock.publish(Clock(clock=odometry.header.stamp))
