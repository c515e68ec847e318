"""Plays bt_navigator for one AGV: it plans again each second, and sends the follower each path."""

import math
import time
from dataclasses import asdict

import numpy as np
from action_msgs.msg import GoalStatus
from follower.follower_world import LIMITS, PERIOD
from geometry_msgs.msg import TwistStamped
from nav2_msgs.msg import SpeedLimit
from rclpy.time import Time
from ros_harness import NO_TIMEOUTS, rows
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from agv_turn_planner import Vehicle
from agv_turn_planner.control.kinematics import STOP
from agv_turn_planner.simulation.simulated_base import Imperfections

VEHICLE = Vehicle(**LIMITS, max_reverse_speed=0.5)
FLAWS = Imperfections(command_delay=0.1, position_noise=0.01, yaw_noise=math.radians(0.5))
TIME_SCALE = 5  # at most; any faster, and the follower would take a core from the goals
_STEPS_PER_PLAN = 20
_REPEAT_CLOCK = 1.0  # s of real time
_LONGEST_TRIP = 300  # s
_CLEAR_OF_CURVES = 4.0  # m; a second of driving, and then the braking distance


def start_planner(planners, site, namespace=None):
    parameters = {'use_sim_time': True, **NO_TIMEOUTS, **asdict(VEHICLE)}
    planner = planners.start(site.roadmap, namespace=namespace, **parameters)
    planner.close()
    return planner


class Driver:
    """The clock waits for each command, so that a busy machine only makes the run longer."""

    def __init__(self, world, planners, site, rng):
        self.world, self.planners, self.site, self.rng = world, planners, site, rng
        self.path = self.goal = self.fault = None
        self.speed_limits = world.node.create_publisher(SpeedLimit, 'speed_limit', 1)
        self.monitor = world.node.create_publisher(TwistStamped, 'cmd_vel_out', 1)
        self.jolts = 0  # commands that were further from the last than the accelerations allow
        self._planned_at, self._stepped_at = -math.inf, 0.0
        self._last_command, self._curves = STOP, np.zeros(0, complex)

    def put_at(self, start):
        world = self.world
        world.has_pose, world.intervene = True, self.pass_on
        if world.ended and not world.ended.done():
            world.wait(world.handle.cancel_goal_async())
            self.run(_LONGEST_TRIP)
        point, yaw = self.site.point(start.place), math.radians(start.heading)
        world.put_at(*point, yaw, flaws=FLAWS, real=VEHICLE)
        world.call(Trigger, '~/reset')
        self._last_command, world.intervene = STOP, self.pass_on

    def pass_on(self, command):
        """Play the collision monitor, whose commands the follower hears."""
        message = TwistStamped()
        message.twist.linear.x, message.twist.angular.z = map(float, command)
        self.monitor.publish(message)
        return command

    def set_off(self, goal):
        """Begin a trip to a Start."""
        self.goal = *self.site.point(goal.place), goal.heading
        self.fault, self.jolts = None, 0
        for record in self.world._rows, self.world.messages, self.world.feedback:
            record.clear()
        self.plan_again()

    def drive(self, goal, fault=None):
        """Make a whole trip. The fault comes at its moment, if the trip has one."""
        world, began = self.world, self.world.base.time
        due = began + self.rng.uniform(0, 5)
        self.set_off(goal)
        while not world.ended.done():
            assert world.base.time < began + _LONGEST_TRIP, 'it never arrives'
            if fault and not self.fault and world.base.time > due and fault.moment(self):
                self.fault = fault
                fault.cause(self)
                self.plan_again()
            else:
                self.navigate(PERIOD)
        world.assert_ended('SUCCEEDED', 'NONE')
        self.count_jolts()

    def navigate(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            is_due = self.world.steps >= self._planned_at + _STEPS_PER_PLAN
            if is_due and not self.world.ended.done():
                self.plan_again()
            self.run(PERIOD)

    def run(self, seconds):
        """Let time pass with no new plan, or until the goal ends."""
        for _ in range(round(seconds / PERIOD)):
            if self.world.ended.done():
                return
            time.sleep(max(0.0, self._stepped_at + PERIOD / TIME_SCALE - time.monotonic()))
            self._stepped_at = time.monotonic()
            self.world._pass_time()
            self.wait_for_command()

    def wait_for_command(self):
        """Wait for the one with the clock's stamp. DDS may lose /clock, so that is sent again."""
        world, sent_at = self.world, time.monotonic()
        now = Time(nanoseconds=world.steps * round(PERIOD * 1e9)).to_msg()

        def has_come():
            nonlocal sent_at
            if time.monotonic() > sent_at + _REPEAT_CLOCK:
                sent_at = time.monotonic()
                world._clock.publish(Clock(clock=now))
            return world.ended.done() or (world.messages and world.messages[-1].header.stamp == now)

        world.until(has_come)

    def plan_again(self):
        self.follow(self.world.route(self.goal))

    def follow(self, path):
        world, replaced = self.world, self.world.ended
        was_driven = replaced and not replaced.done()
        world.follow(path)
        if was_driven and world.wait(replaced).status != GoalStatus.STATUS_SUCCEEDED:
            response = replaced.result()
            assert response.status == GoalStatus.STATUS_ABORTED, response
            assert not getattr(response.result, 'error_code', 0), response
        self.path, self._planned_at = path, world.steps
        x, y, degrees = np.array(rows(path)).T
        points = x + 1j * y
        self._curves = points[:-1][(np.diff(points) != 0) & (np.diff(degrees) != 0)][:-1]

    def count_jolts(self):
        commands = [self._last_command, *self.world.commands]
        most = np.array([VEHICLE.max_acceleration, VEHICLE.max_rotation_acceleration]) * PERIOD
        self.jolts += int((np.abs(np.diff(commands, axis=0)) > most + 1e-6).any(axis=1).sum())
        self.excuse_jolts()

    def excuse_jolts(self):
        """Forget the commands since the last count."""
        self._last_command = [self._last_command, *self.world.commands][-1]
        self.world.commands.clear()

    @property
    def is_on_a_straight(self):
        """On a curve, a sudden stop would take the AGV off its lane."""
        here = complex(*self.world.base.pose[:2])
        return np.abs(self._curves - here).min(initial=math.inf) > _CLEAR_OF_CURVES
