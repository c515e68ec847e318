"""What turn-aware planning is worth on a roadmap: the shortest route beside the fastest."""

import random
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..errors import NoRouteError
from ..planner import Planner
from ..roadmap import Roadmap
from ..vehicle import Vehicle
from .metric import SAME_TIME, Pair
from .shortest_route import ShortestRoutes


class Trip(NamedTuple):
    """The travel times of both routes between two vertices, in seconds."""

    start: str
    goal: str
    start_yaw: float | None
    fastest: float
    shortest: float

    @property
    def is_slower(self) -> bool:
        """Whether the shortest route takes longer."""
        return self.shortest > self.fastest + SAME_TIME

    @property
    def excess(self) -> float:
        """The shortest route's delay, as a share of the fastest time."""
        return self.shortest / self.fastest - 1


def compare_routes(
    roadmap: Roadmap, vehicle: Vehicle, pairs: Iterable[Pair], seed: int
) -> Iterator[Trip]:
    """Yield a trip for each pair that has a route, unless that takes no time.

    The AGV starts as it would have arrived: along one of the lanes into the start, at random.
    The goal's heading is free.
    """
    fastest = Planner(roadmap, vehicle)
    shortest = ShortestRoutes(fastest)
    arrivals: dict[str, list[float]] = {}
    for lane in roadmap.lengths.nonzero()[0]:
        heading = float(roadmap.headings[lane])
        arrivals.setdefault(roadmap.ids[roadmap.targets[lane]], []).append(heading)
    rng = random.Random(seed)
    for start, goal in pairs:
        yaw = rng.choice(arrivals[start]) if start in arrivals else None
        try:
            routes = [each.plan(start, goal, start_yaw=yaw) for each in (fastest, shortest)]
        except NoRouteError:
            continue
        if routes[0].travel_time:
            yield Trip(start, goal, yaw, *(route.travel_time for route in routes))
