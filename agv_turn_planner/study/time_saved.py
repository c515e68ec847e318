"""What turn-aware planning is worth on a roadmap: other planners' routes beside the fastest."""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import NoRouteError
from ..planner import Planner
from ..roadmap import Drive, Roadmap
from ..route import Route
from ..search.network import Network
from ..snapping import Place
from ..vehicle import Vehicle
from .metric import SAME_TIME, Pair
from .shortest_route import ShortestRoutes, retimed


class Comparison(NamedTuple):
    """The travel times of both routes between two vertices, in seconds."""

    start: str
    goal: str
    start_yaw: float | None
    fastest: float
    rival: float

    @property
    def is_slower(self) -> bool:
        """Whether the rival route takes longer."""
        return self.rival > self.fastest + SAME_TIME

    @property
    def excess(self) -> float:
        """The rival route's delay, as a share of the fastest time."""
        return self.rival / self.fastest - 1


class IdealRoutes:
    """Plans by the paper's model, with no limit on acceleration, and times it for the real AGV."""

    def __init__(self, planner: Planner) -> None:
        instant: dict[str, Any] = {
            'max_acceleration': 0,
            'max_deceleration': 0,
            'max_rotation_acceleration': 0,
        }
        instant |= {'ramp_time': 0, 'curve_tolerance': 0}
        self._planner = Planner(planner.roadmap, replace(planner.vehicle, **instant))
        self._network = Network(planner.roadmap, planner.vehicle)

    def plan(self, start: Place, goal: Place, *, start_yaw: float | None = None) -> Route:
        """Return the paper's route, with the times that the vehicle would really take."""
        return retimed(self._network, self._planner.plan(start, goal, start_yaw=start_yaw))


def compare_routes(
    roadmap: Roadmap,
    vehicle: Vehicle,
    pairs: Iterable[Pair],
    seed: int,
    rival_kind: type[ShortestRoutes | IdealRoutes] = ShortestRoutes,
) -> Iterator[Comparison]:
    """Yield a trip for each pair that has a route, unless that takes no time.

    The AGV starts as it would have arrived: along one of the lanes into the start, at random.
    The goal's heading is free.
    """
    fastest = Planner(roadmap, vehicle)
    rival = rival_kind(fastest)
    arrivals: dict[str, list[float]] = {}
    for lane in roadmap.lengths.nonzero()[0]:
        heading = float(roadmap.end_headings[lane])
        heading += math.pi * (roadmap.drives[lane] == Drive.BACKWARD)
        arrivals.setdefault(roadmap.ids[roadmap.targets[lane]], []).append(heading)
    rng = random.Random(seed)
    for start, goal in pairs:
        yaw = rng.choice(arrivals[start]) if start in arrivals else None
        try:
            routes = [each.plan(start, goal, start_yaw=yaw) for each in (fastest, rival)]
        except NoRouteError:
            continue
        if routes[0].travel_time:
            yield Comparison(start, goal, yaw, *(route.travel_time for route in routes))
