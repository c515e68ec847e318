"""Which of the routes that the node has given out the AGV is driving.

A request does not say whether it is a query. But a navigator hands its path straight to the
controller, so the route that is driven is the one given last before the controller's newest goal.
"""

import math
import time
from collections.abc import Callable, Hashable, Set
from typing import NamedTuple

from ...route import Route

_REPLAN_INTERVAL = 10.0  # s; a trip that is asked for again after longer is a new one
_MOVED = 0.1  # m; more than noise in the pose
_MOST_TRIPS = 100


class _Given(NamedTuple):
    aim: Hashable  # the goal, its heading and the via points
    route: Route
    starts_at_agv: bool
    time: float


class DrivenRoute:
    """`route` is the one that the AGV drives, or is about to. `on_change` is told of each."""

    def __init__(self, on_change: Callable[[Route], None]) -> None:
        self.route: Route | None = None
        self.has_arrived = False  # whether the controller has reached its last goal
        self._on_change = on_change
        self._driven: _Given | None = None
        self._offered: _Given | None = None  # since the controller's last goal
        self._latest: dict[Hashable, _Given] = {}  # from the AGV's pose, by aim, oldest first
        self._goals: Set[bytes] = frozenset()  # that the controller is working on

    @property
    def is_under_way(self) -> bool:
        """Whether the controller has a goal."""
        return bool(self._goals)

    def previous(self, aim: Hashable, starts_at_agv: bool) -> Route | None:
        """Return the route that a request with this aim carries on from."""
        driven = self._driven
        if driven and self._goals and driven.aim == aim:
            return driven.route
        # A query may slip in before the controller's goal. A replan then still has its own route.
        given = self._recent(aim) or driven
        return given.route if given and starts_at_agv else None

    def note_answer(self, aim: Hashable, route: Route, starts_at_agv: bool) -> None:
        """Hear of a route that a client was given."""
        given, earlier = _Given(aim, route, starts_at_agv, time.monotonic()), self._recent(aim)
        if not starts_at_agv:  # a query, unless its client tells the planner where the AGV is
            may_be_driven = not self._goals or (self._driven and self._driven.aim == aim)
            if may_be_driven and not (self._offered and self._offered.starts_at_agv):
                self._offered = given
            return
        self._offered = given
        self._latest.pop(aim, None)
        self._latest[aim] = given
        if len(self._latest) > _MOST_TRIPS:
            del self._latest[next(iter(self._latest))]
        if not self._goals:  # something else may drive it, and replan as it goes
            if earlier and math.dist(_start(earlier.route), _start(route)) > _MOVED:
                self._driven = given
            self._change_to(route)

    def note_goals(self, goals: Set[bytes], reached: Set[bytes] = frozenset()) -> None:
        """Hear the ids of the goals that the controller is working on, and has reached."""
        self.has_arrived = not goals and (self.has_arrived or bool(reached & self._goals))
        if self._offered and goals - self._goals:
            self._driven, self._offered = self._offered, None
            self._change_to(self._driven.route)
        self._goals = goals

    def forget(self) -> None:
        """Drop every route, since the roadmap has been replaced."""
        self.route = self._driven = self._offered = None
        self._latest.clear()

    def _change_to(self, route: Route) -> None:
        self.route = route
        self._on_change(route)

    def _recent(self, aim: Hashable) -> _Given | None:
        given = self._latest.get(aim)
        return given if given and time.monotonic() - given.time < _REPLAN_INTERVAL else None


def _start(route: Route) -> tuple[float, float]:
    return route.waypoints[0].x, route.waypoints[0].y
