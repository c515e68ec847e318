"""How long the trips between a site's places take."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import permutations
from statistics import fmean
from typing import NamedTuple

from ..errors import NoRouteError
from ..planner import Planner
from ..route import Route
from ..snapping import Place
from .corners import Bar


class Stand(NamedTuple):
    """Where the AGV stands, and its heading there if that is fixed."""

    place: Place
    yaw: float | None = None


def travel_times(
    planner: Planner, stands: Mapping[str, Stand], bar: Bar = iter
) -> dict[str, dict[str, float]]:
    """Return the seconds from each place to each, which are infinite where there is no route.

    The AGV sets off as it has arrived: the time is the mean over its arrivals from the other
    places, but for those from which it cannot go on.
    """
    times = {}
    for name, stand in bar(list(stands.items())):
        others = {other: each for other, each in stands.items() if other != name}
        routes = (_route(planner, other, stand) for other in others.values())
        arrivals = Counter(map(_end_of, filter(None, routes))) or Counter([stand])
        row = {name: 0.0}
        for other, goal in others.items():
            onward = ((_route(planner, start, goal), count) for start, count in arrivals.items())
            seconds = [route.travel_time for route, count in onward if route for _ in range(count)]
            row[other] = fmean(seconds) if seconds else math.inf
        times[name] = {other: row[other] for other in stands}
    return times


def mean_times(
    planners: Sequence[Planner], stands: Sequence[Stand], bar: Bar = iter
) -> tuple[list[float], int]:
    """Return each planner's mean over the trips that all can make, and how many those are."""
    trips = []
    for start, goal in bar(list(permutations(stands, 2))):
        routes = [_route(planner, start, goal) for planner in planners]
        if all(routes):
            trips.append([route.travel_time for route in routes if route])
    return [fmean(each) for each in zip(*trips, strict=True)], len(trips)


def _route(planner: Planner, start: Stand, goal: Stand) -> Route | None:
    yaw = start.yaw
    if yaw is None and isinstance(start.place, str):
        yaw = planner.roadmap.yaws.get(planner.roadmap.index.get(start.place, -1))
    try:
        return planner.plan(
            start.place, goal.place, start_yaw=yaw, goal_yaw=goal.yaw, previous=None
        )
    except NoRouteError:
        return None


def _end_of(route: Route) -> Stand:
    end = route.waypoints[-1]
    place = (round(end.x, 9), round(end.y, 9)) if end.vertex is None else end.vertex
    return Stand(place, round(end.heading, 12))
