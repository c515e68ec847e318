"""A follower on a simulated base, and the routes that the tests give it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from agv_turn_planner import Planner, Vehicle
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.kinematics import STOP, Pose
from agv_turn_planner.control.path_reading import route_to_drive
from agv_turn_planner.control.settings import Following
from agv_turn_planner.simulation.accuracy import measure
from agv_turn_planner.simulation.closed_loop import ClosedLoop
from agv_turn_planner.simulation.simulated_base import Imperfections, SimulatedBase

HEAVY = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0)
REVERSING = replace(HEAVY, max_reverse_speed=0.5)
NOISY = Imperfections(position_noise=0.01, yaw_noise=math.radians(0.5))
FOR_EVER = 300.0  # s


class Rig(ClosedLoop):
    def __init__(self, roadmap=None, at=(0, 0, 0), vehicle=HEAVY, flaws=None, real=None, **told):
        base = SimulatedBase(real or vehicle, Pose(*at), flaws)
        super().__init__(Follower(vehicle, Following(**told)), base)
        self.planner = roadmap and Planner(roadmap, vehicle)

    def plan(self, start, goal, via=None, **options):
        route = self.planner.plan(start, goal, via, **options)
        self.routes.append((self.base.time, route))
        return route

    def send(self, route, poses=slice(None)):
        self.follow(route_to_drive(route.poses()[poses], self.follower.vehicle, [route.to_json()]))

    def send_points(self, rows):
        self.follow(route_to_drive(np.array(rows, float), self.follower.vehicle))

    def replan(self, goal, **options):
        x, y, yaw = self.base.measure()
        speed = self.base.velocity.speed
        self.send(self.plan((x, y), goal, start_yaw=yaw, start_speed=speed, **options))

    def drive(self, goal, goal_yaw=None):
        """Drive there, replanned each second, and return how accurately."""
        self.navigate(self.planner, goal, goal_yaw, FOR_EVER)
        return self.finish()

    def run_until(self, condition):
        while not condition():
            assert self.follower.is_busy and self.base.time < FOR_EVER
            self.run(self.follower.following.period)

    def finish(self):
        self.run(FOR_EVER)
        assert self.follower.has_arrived, self.follower.error
        self.assert_stopped()
        return measure(self.track, self.routes) if self.routes else None

    def assert_stopped(self):
        assert not self.follower.is_busy
        assert self.commands[-1] == STOP
        assert self.base.is_at_rest

    def assert_no_jolt(self):
        steps = np.abs(np.diff([STOP, *self.commands], axis=0)).max(axis=0)
        vehicle, period = self.follower.vehicle, self.follower.following.period
        assert steps[0] <= vehicle.max_acceleration * period + 1e-9
        assert steps[1] <= vehicle.max_rotation_acceleration * period + 1e-9

    def assert_at(self, x, y, yaw=None, within=0.01):
        assert self.base.pose[:2] == pytest.approx((x, y), abs=within)
        if yaw is not None:
            assert math.remainder(self.base.pose.yaw - yaw, math.tau) == pytest.approx(0, abs=0.025)

    def nearest_to(self, x, y):
        return np.hypot(*(self.track[:, 1:3] - (x, y)).T).min()

    @property
    def stops(self):
        """Where the AGV has come to a stand after driving."""
        is_moving = np.abs(self.track[:, 4]) > 0.013
        return self.track[1:][is_moving[:-1] & ~is_moving[1:], 1:3]
