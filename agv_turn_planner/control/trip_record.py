"""What happens on the way to one goal, however often the route there is replaced."""

import math
import uuid
from bisect import bisect_right
from datetime import datetime
from typing import Any

from .itinerary import Itinerary

_SAME_GOAL = 0.1  # m
_REACHED = 0.05  # m short of a vertex


class TripRecord:
    """`last_vertex` is the one that the AGV passed before this trip, if that is known."""

    def __init__(
        self, itinerary: Itinerary, now: float, predicted: float, last_vertex: str | None = None
    ) -> None:
        self.name = uuid.uuid4().hex[:8]
        self.goal = itinerary.route.waypoints[-1]
        self.last_vertex = last_vertex
        self.next_vertex: str | None = None
        self._started = datetime.now().astimezone().isoformat(timespec='seconds')
        self._began, self._predicted, self._seconds = now, predicted, 0.0
        self._route: object = None
        self._count = 0  # of the route's waypoints that are passed
        self._passed: list[dict[str, Any]] = []
        self._waits: list[dict[str, Any]] = []
        self._waiting_for: str | None = None

    def is_for(self, itinerary: Itinerary) -> bool:
        """Say whether a route belongs to this trip."""
        return math.dist(itinerary.route.waypoints[-1][1:3], self.goal[1:3]) <= _SAME_GOAL

    def note(self, itinerary: Itinerary, now: float, waiting_for: str | None) -> None:
        """Take the AGV's progress, and the reason that it stands, if it has one."""
        route, self._seconds = itinerary.route, now - self._began
        come = route.distances[-1] - itinerary.distance_to_goal
        count = bisect_right(route.distances, come + _REACHED)
        if is_new := route is not self._route:
            self._route, self._count = route, 0
        names = [p.vertex for p in route.waypoints[self._count : count] if p.vertex is not None]
        # A new route begins where the AGV was a moment ago, so it may repeat the last few.
        known = [each['name'] for each in self._passed[: -(len(names) if is_new else 1) - 1 : -1]]
        for name in names:
            if name not in known:
                self.last_vertex = name
                self._passed.append({'name': name, 'time': round(self._seconds, 2)})
        self._count = max(self._count, count)
        ahead = (point.vertex for point in route.waypoints[self._count :])
        self.next_vertex = next((name for name in ahead if name is not None), None)

        if self._waiting_for:
            self._waits[-1]['duration'] = round(self._seconds - self._waits[-1]['time'], 2)
        if waiting_for and waiting_for != self._waiting_for:
            wait = {'reason': waiting_for, 'last_vertex': self.last_vertex}
            self._waits.append({**wait, 'time': round(self._seconds, 2), 'duration': 0.0})
        self._waiting_for = waiting_for

    def entry(self, outcome: str, reason: str | None) -> dict[str, Any]:
        """Return the whole record, for JSON. Its times are seconds from the trip's start."""
        return {
            'trip': self.name,
            'started': self._started,
            'goal': self.goal.name,
            'outcome': outcome,
            'reason': reason,
            'last_vertex': self.last_vertex,
            'next_vertex': self.next_vertex,
            'predicted_time': round(self._predicted, 2),
            'driven_time': round(self._seconds, 2),
            'vertices': self._passed,
            'waits': self._waits,
        }
