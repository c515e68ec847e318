"""The speed limit for a controller that follows a route's path, but knows nothing of its timing."""

import math

from ..common.geometry import Point
from ..route import Route
from .path_reading import read_path
from .speed_profile import SpeedProfile
from .timing import Timing

_SPACING = 0.25  # m between the points on a curve
_REACTION_TIME = 0.3  # s for a limit to reach the controller, and its command the wheels
_CREEP = 0.1  # m/s at a stop; a limit of zero would mean none, and never let the AGV arrive
_AT_STOP = 0.3  # m; such a controller turns off before it is there
_TURNED_BACK = 0.03  # m; more than noise
_OFF_ROUTE = 2.0  # m


class SpeedAdvice:
    """Follows the AGV's progress along one route. `earlier` is that of the route before."""

    def __init__(self, route: Route, earlier: 'SpeedAdvice | None' = None) -> None:
        vehicle = route.vehicle
        self._runs = read_path(route.poses(_SPACING), vehicle, [Timing(route.key_points())]).runs
        self._deceleration = vehicle.max_deceleration or vehicle.max_acceleration or 1e6
        self._goal = route.waypoints[-1].x, route.waypoints[-1].y
        self._offset, self._least_to_go = 0.0, math.inf
        # A new route may begin at a vertex that the AGV has yet to reach.
        self._last_limit: float = earlier._last_limit if earlier else math.inf
        self._profile: SpeedProfile | None = None

    def limit_at(self, point: Point) -> float | None:
        """Return the limit for an AGV that is here, or None if it has left the route."""
        if not self._runs:
            return _CREEP if math.dist(point, self._goal) < _OFF_ROUTE else None
        run = self._runs[0]
        self._offset, left = run.project(point, self._offset)
        to_go = run.length - self._offset
        if len(self._runs) > 1 and to_go < _AT_STOP + abs(left):
            onward, beside = self._runs[1].project(point, 0.0)
            # Where the route doubles back, the two runs differ only in which way the AGV goes.
            is_returning = to_go > self._least_to_go + _TURNED_BACK
            if onward > 0 and (abs(beside) < abs(left) - _TURNED_BACK or is_returning or to_go < 0):
                del self._runs[0]
                self._offset, self._profile = 0.0, None
                self._last_limit = self._least_to_go = math.inf
                return self.limit_at(point)
        self._least_to_go = min(self._least_to_go, to_go)
        if math.hypot(left, max(0.0, -to_go, -self._offset)) > _OFF_ROUTE:
            return None
        self._profile = self._profile or SpeedProfile(run, entry_limit=self._last_limit)
        here = run.limit_at(self._offset)
        lanes = self._profile.limit(self._offset, self._deceleration, here * _REACTION_TIME)
        lag = self._deceleration * _REACTION_TIME
        stop = math.sqrt(lag**2 + 2 * self._deceleration * max(0.0, to_go)) - lag
        self._last_limit = min(lanes, max(stop, _CREEP))
        return self._last_limit
