"""The speed limit for a controller that follows a route's path, but knows nothing of its timing."""

import math

from ..common.geometry import Point
from ..progress import Progress, locate
from ..route import Route
from .speed_profile import SpeedProfile

_REACTION_TIME = 0.3  # s for a limit to reach the controller, and its command the wheels
_CREEP = 0.1  # m/s at a stop; a limit of zero would mean none, and never let the AGV arrive
_OFF_ROUTE = 2.0  # m


class SpeedAdvice:
    """Follows the AGV's progress along one route. `earlier` is that of the route before."""

    def __init__(self, route: Route, earlier: 'SpeedAdvice | None' = None) -> None:
        self._progress = Progress(route, 0)
        # A new route may begin at a vertex that the AGV has yet to reach.
        self._last_limit: float = earlier._last_limit if earlier else math.inf

    def limit_at(self, point: Point) -> float | None:
        """Return the limit for an AGV that is here, or None if it has left the route."""
        route = self._progress.route
        if not (found := locate(route, point, reach=_OFF_ROUTE, last=self._progress)):
            return None
        self._progress = found
        index, offset = found[1:3] if found.index or found.drive else found.next().along(point)[1:3]
        if offset is None:
            self._last_limit = _CREEP
            return _CREEP
        drive, ramps = route.drives[index], route.vehicle.ramps
        down = ramps.down if ramps else 1e6
        profile = SpeedProfile(drive, entry_limit=math.inf if index else self._last_limit)
        lanes = profile.limit(offset, down, drive.limit_at(offset) * _REACTION_TIME)
        lag = down * _REACTION_TIME
        stop = math.sqrt(lag**2 + 2 * down * max(0.0, drive.length - offset)) - lag
        self._last_limit = min(lanes, max(stop, _CREEP))
        return self._last_limit
