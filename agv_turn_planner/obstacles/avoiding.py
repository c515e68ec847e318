"""Whether to wait for an obstacle or go round: expect it to stay as long again as it has stayed."""

import math
from bisect import bisect_right
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from ..common.geometry import Mask
from ..errors import NoRouteError, PlanningTimeoutError
from ..planner import Planner
from ..route import Hold, Route
from ..snapping import ROLLING
from ..traffic import Traffic
from .contact import Contact, find_contact
from .memory import Obstacles

_PASSING = 5.0  # s; what has stayed for less may be someone who walks by
_MOMENT = 1.0  # s
_ONE_THING = 0.3  # m; points this near a touched one belong with it


def plan_among(
    planner: Planner,
    obstacles: Obstacles,
    *,
    may_go_round: bool = True,
    traffic: Traffic | None = None,
    **trip: Any,
) -> Route:
    """Return a route that clears the obstacles, or has a hold before the first in its way.

    `trip` has the arguments of `Planner.plan`. Its `previous` route is all that this remembers.
    """
    route = planner.plan(**trip, traffic=traffic)
    if not obstacles or route.levels[0] != planner.floor_level:
        return route
    usual = traffic or Traffic()

    def contact_on(route: Route) -> Contact | None:
        return find_contact(route, obstacles.points, _first_door(route, usual))

    def round_about(some: Obstacles) -> Route | None:
        try:
            return planner.plan(**trip, traffic=some.blocking(usual))
        except (NoRouteError, PlanningTimeoutError):
            return None

    if not (contact := contact_on(route)):
        return route
    if not may_go_round or trip.get('exact'):
        return _stopping(route, contact)

    # An AGV that has turned away from an obstacle keeps away, until that is gone or forgotten.
    previous = trip.get('previous')
    if previous and previous.waypoints[-1][1:3] == route.waypoints[-1][1:3]:
        is_faced = _near(obstacles, contact_on(previous))
        if (contact.touched & ~is_faced).any() and (kept := round_about(obstacles[~is_faced])):
            route, contact = kept, contact_on(kept)
            if not contact:
                return route

    if not (detour := round_about(obstacles)):
        return _stopping(route, contact)
    in_the_way = obstacles[contact.touched]
    if (wait := _expected_wait(in_the_way)) and detour.travel_time < route.travel_time + wait:
        return detour
    # It waits at the fork, where both ways stay open. But it drives up to look at what it only
    # glimpsed, and does not brake from afar for someone who walks.
    fork, seen = _shared_length(route, detour), in_the_way.last_seen
    is_in_sight = obstacles.time - seen.max() < _MOMENT
    is_standing = (seen - in_the_way.first_seen).max() > _MOMENT
    must_brake = not fork and abs(trip.get('start_speed', 0.0)) > ROLLING
    if wait or (is_in_sight and (is_standing or not must_brake)):
        contact = contact._replace(stop=min(fork, contact.stop))
    return _stopping(route, contact)


def _expected_wait(obstacles: Obstacles) -> float:
    """Return 0 for what may be passing by. Anything else is taken to have stayed out of sight."""
    has_settled = obstacles.last_seen - obstacles.first_seen >= _PASSING
    return obstacles.time - float(obstacles.first_seen[has_settled].min(initial=obstacles.time))


def _near(obstacles: Obstacles, contact: Contact | None) -> Mask:
    touched = obstacles.points[contact.touched] if contact else obstacles.points[:0]
    gaps = np.abs(obstacles.points[:, np.newaxis] - touched).min(axis=1, initial=math.inf)
    is_near: Mask = gaps < _ONE_THING
    return is_near


def _first_door(route: Route, traffic: Traffic) -> float:
    """Return how far it is to a shut hold or another level. A laser sees the door that is there."""
    shut = (h for h in route.holds if h.level or not {*h.names} <= {*traffic.open_holds})
    return min((hold.begin for hold in shut if hold.begin >= 0), default=math.inf)


def _shared_length(route: Route, other: Route) -> float:
    pairs = zip(route.waypoints[1:], other.waypoints[1:], strict=False)
    return route.distances[len(list(takewhile(lambda pair: pair[0][:4] == pair[1][:4], pairs)))]


def _stopping(route: Route, contact: Contact) -> Route:
    hold = Hold('obstacle', (), contact.stop, route.length, point=contact.point)
    index = bisect_right([each.begin for each in route.holds], hold.begin)
    return replace(route, holds=(*route.holds[:index], hold, *route.holds[index:]))
