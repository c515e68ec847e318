"""The speed limit for a controller that follows a route's path, but knows nothing of its timing."""

import math

import numpy as np

from ..common.geometry import Point
from ..motion.runs import AT_ONCE, Ramps
from ..progress import Progress, locate
from ..route import Route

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
        place = found if found.index or found.drive else found.next().along(point)
        if not (drive := place.drive):
            self._last_limit = _CREEP
            return _CREEP
        offset, ramps = place.offset or 0.0, route.vehicle.ramps or Ramps(AT_ONCE, AT_ONCE)
        here, ahead = drive.limit_at(offset), drive.offsets[:-1] > offset
        to_go = np.maximum(drive.offsets[:-1][ahead] - offset - here * _REACTION_TIME, 0.0)
        lanes = ramps.braking_speed(to_go, drive.limits[ahead]).min(initial=here)
        stop = ramps.braking_speed(max(0.0, drive.length - offset), reaction=_REACTION_TIME)
        before = self._last_limit if offset < 0 else math.inf
        self._last_limit = min(float(lanes), before, max(stop, _CREEP))
        return self._last_limit
