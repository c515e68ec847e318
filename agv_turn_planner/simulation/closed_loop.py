"""The follower on a simulated base, with or without replanning, on simulated time."""

from collections.abc import Callable

import numpy as np

from ..common.geometry import Floats
from ..control.follower import Follower
from ..control.kinematics import Velocity
from ..control.localisation import Fix
from ..control.path_reading import route_to_drive
from ..planner import Planner
from ..route import Route
from ..snapping import Place
from .simulated_base import SimulatedBase

_REPLAN_PERIOD = 1.0  # s, as in Nav2
_PLANNING_TIME = 0.1  # s from a request's pose until the follower has its path
_SUBSTEPS = 2  # rows of the track in each period


class ClosedLoop:
    """Passes poses to the follower and its commands to the base, and records both.

    `intervene` stands between the two, as a collision monitor does, and the follower hears what
    it passes on. `sense` gives the follower its poses.
    """

    def __init__(self, follower: Follower, base: SimulatedBase) -> None:
        self.follower, self.base = follower, base
        self.intervene: Callable[[Velocity], Velocity] = lambda command: command
        self.sense: Callable[[], Fix] = lambda: Fix(base.measure(), base.odometry_pose, base.time)
        self._passed: Velocity | None = None
        self.commands: list[Velocity] = []
        self.routes: list[tuple[float, Route]] = []  # each with the time at which it was asked for
        self._rows = [(base.time, *base.pose, *base.velocity)]

    @property
    def track(self) -> Floats:
        """Rows of time, x, y, yaw, speed and rate of turn, as the base really moved."""
        return np.array(self._rows)

    def follow(self, route: Route) -> None:
        """Give the follower a new goal."""
        base = self.base
        self.follower.follow(route, self.sense(), base.time, base.velocity)

    def run(self, seconds: float) -> None:
        """Let so much time pass, or less if the follower is done."""
        follower, base, period = self.follower, self.base, self.follower.following.period
        for _ in range(round(seconds / period)):
            if not follower.is_busy:
                return
            follower.observe(self.sense())
            self.commands.append(follower.command(base.time, self._passed))
            self._passed = self.intervene(self.commands[-1])
            base.command(self._passed)
            for _ in range(_SUBSTEPS):
                base.advance(period / _SUBSTEPS)
                self._rows.append((base.time, *base.pose, *base.velocity))

    def navigate(
        self, planner: Planner, goal: Place, goal_yaw: float | None = None, seconds: float = 3600.0
    ) -> None:
        """Drive to a goal as under Nav2, which plans again each second from where the AGV is."""
        base, deadline = self.base, self.base.time + seconds

        def plan() -> Route:
            x, y, yaw = self.sense().pose
            route = planner.plan(
                (x, y),
                goal,
                start_yaw=yaw,
                goal_yaw=goal_yaw,
                start_speed=base.velocity.speed,
                previous=self.routes[-1][1] if self.routes else None,
                start_level=self.follower.gate.level,
            )
            self.routes.append((base.time, route))
            vehicle, known = self.follower.vehicle, [route.to_json()]
            return route_to_drive(route.poses(), vehicle, known, require_route=True)

        route = plan()
        while True:
            self.follow(route)
            self.run(_REPLAN_PERIOD - _PLANNING_TIME)
            if not self.follower.is_busy or base.time > deadline:
                return
            route = plan()
            self.run(_PLANNING_TIME)
            if not self.follower.is_busy:
                return
