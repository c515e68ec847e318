"""The part of a request that any thread may do: the search, and the messages of its result."""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from nav_msgs.msg import Path
from std_msgs.msg import Header

from ...common.geometry import Floats, Point
from ...errors import PlanningTimeoutError
from ...roadmap import Roadmap
from ...route import Route
from ...snapping import Place
from .active_roadmap import Snapshot
from .path_message import path_message
from .requests import Ids
from .route_message import route_message, vertex_with_number

_LONG_SEARCH = 0.02  # s
_NAP = 20e-6  # s


class Trip(NamedTuple):
    """The arguments of Planner.plan, in the roadmap's frame."""

    start: Place
    goal: Place
    via: Sequence[Point] = ()
    start_yaw: float | None = None
    goal_yaw: float | None = None
    start_speed: float = 0.0


class Answer(NamedTuple):
    """A route, ready to send."""

    route: Route
    roadmap: Roadmap
    rows: Floats  # of the path
    path: Path
    numbered: Any  # a nav2_msgs/Route, if the request wants one
    seconds: float = 0.0  # of real time that it took


class RouteSearch(NamedTuple):
    """One trip on one state of the roadmap. Running it may raise a PlanningError."""

    snapshot: Snapshot
    trip: Trip | Ids
    header: Header
    wants_ids: bool

    def run(self, is_withdrawn: Callable[[], bool]) -> Answer:
        """Return the answer, however long that takes. This is not for the ROS thread."""
        long_from = time.monotonic() + _LONG_SEARCH

        def cancelled() -> bool:
            # The ROS thread gets the interpreter much sooner when it is given than when it asks.
            if time.monotonic() > long_from:
                time.sleep(_NAP)
            return is_withdrawn()

        return self._answer(self._route(cancelled))

    def _route(self, cancelled: Callable[[], bool]) -> Route:
        (planner, traffic, options), trip = self.snapshot, self.trip
        if isinstance(trip, Ids):
            trip = Trip(
                vertex_with_number(planner.roadmap, trip.start, 'start_id'),
                vertex_with_number(planner.roadmap, trip.goal, 'goal_id'),
            )
        try:
            return planner.plan(
                **trip._asdict(),
                traffic=traffic,
                time_limit=options.planning_time_limit,
                cancelled=cancelled,
            )
        except PlanningTimeoutError as error:
            raise PlanningTimeoutError(f'{error} (planning_time_limit)') from None

    def _answer(self, route: Route) -> Answer:
        roadmap = self.snapshot.planner.roadmap
        rows = route.poses(self.snapshot.options.path_spacing)
        numbered = route_message(route, roadmap, self.header) if self.wants_ids else None
        return Answer(route, roadmap, rows, path_message(rows, self.header), numbered)
