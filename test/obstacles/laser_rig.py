"""A simulated AGV with a laser among boxes, which plans each second as the node does."""

import math
from dataclasses import replace

import numpy as np

from agv_turn_planner import Planner, Vehicle
from agv_turn_planner.common.geometry import Pose
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.path_reading import route_to_drive
from agv_turn_planner.control.settings import Following
from agv_turn_planner.obstacles.avoiding import plan_among
from agv_turn_planner.obstacles.memory import ObstacleMemory
from agv_turn_planner.obstacles.scan import Scan
from agv_turn_planner.simulation.closed_loop import ClosedLoop
from agv_turn_planner.simulation.simulated_base import Imperfections, SimulatedBase

AGV = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0, footprint='1.2x0.8')
REVERSING = replace(AGV, max_reverse_speed=0.5)
RAYS = 720
STEP = math.tau / RAYS


def box(x, y, length=0.8, width=1.2):
    return x - length / 2, y - width / 2, x + length / 2, y + width / 2


def cast(pose, boxes):
    """Return the range of each ray, the first of them straight ahead."""
    angles = pose[2] + STEP * np.arange(RAYS) + 1e-9
    corners = np.reshape(boxes, (-1, 2, 2, 1)) - np.reshape(pose[:2], (2, 1))
    reaches = corners / [np.cos(angles), np.sin(angles)]
    enters, leaves = reaches.min(axis=1).max(axis=1), reaches.max(axis=1).min(axis=1)
    return np.where((enters > 0) & (enters < leaves), enters, np.inf).min(axis=0, initial=np.inf)


class LaserRig(ClosedLoop):
    def __init__(self, roadmap, *boxes, at=(0, 0, 0), vehicle=AGV, floor=None, memory=120.0):
        flaws = Imperfections(position_noise=0.003, yaw_noise=0.002)
        follower = Follower(vehicle, Following(controller_frequency=10.0))
        super().__init__(follower, SimulatedBase(vehicle, Pose(*at), flaws))
        self.planner, self.memory = Planner(roadmap, vehicle, floor=floor), ObstacleMemory(memory)
        self.boxes, self.reasons = list(boxes), []
        self.spoil = lambda pose, ranges: (pose, ranges)
        self._rng = np.random.default_rng(1)

    def look(self):
        base, floor = self.base, self.planner.floor
        ranges = cast(base.pose, self.boxes) + self._rng.normal(0, 0.004, RAYS)
        pose, ranges = self.spoil(base.pose, ranges)
        scan = Scan(complex(*pose[:2]), pose.yaw, STEP, ranges)
        self.memory.see(scan, pose, self.planner.vehicle.body, floor and floor.map, base.time)

    def drive(self, goal, seconds=90, until=bool, **options):
        """Drive until it arrives, the time is up, or `until` says so."""
        base = self.base
        for _ in range(seconds):
            self.look()
            x, y, yaw = base.measure()
            route = plan_among(
                self.planner,
                self.memory.obstacles,
                start=(x, y),
                goal=goal,
                start_yaw=yaw,
                start_speed=base.velocity.speed,
                previous=self.routes[-1][1] if self.routes else None,
                **options,
            )
            self.routes.append((base.time, route))
            self.run(0.1)
            if len(self.routes) > 1 and self.follower.has_arrived and route.length < 0.1:
                return
            self.follow(route_to_drive(route.poses(1.0), route.vehicle, [route.to_json()]))
            self.run(0.9)
            self.reasons.append(self.follower.waiting_for)
            assert not self.follower.error
            if self.follower.has_arrived or until():
                return

    def has_arrived_at(self, x, y):
        return self.follower.has_arrived and math.dist(self.base.pose[:2], (x, y)) < 0.05

    def gap_to(self, box):
        """Return the least distance from the body's outline to a box, over the whole track."""
        along = np.linspace(-1, 1, 41)
        sides = np.concatenate([0.6 * along + 0.4j, 0.6 + 0.4j * along])
        _, x, y, yaw = self.track.T[:4, :, np.newaxis]
        rim = x + 1j * y + np.concatenate([sides, -sides]) * np.exp(1j * yaw)
        left, bottom, right, top = box
        return np.abs(rim - rim.real.clip(left, right) - 1j * rim.imag.clip(bottom, top)).min()
