"""Checks the places that a generated roadmap must serve."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np

from ..common.geometry import MAX_COORDINATE, format_point
from ..errors import RoadmapError, SettingError
from ..floor.sweep import Sweeper
from ..roadmap import Vertex

_SAME_PLACE = 0.05  # m


def checked_places(places: Mapping[str, Sequence[float]], sweeper: Sweeper) -> list[Vertex]:
    """Return them as vertices. Raises RoadmapError, which names each where the AGV cannot stand."""
    vertices = [_vertex(name, values) for name, values in places.items()]
    if len(vertices) == 1:
        raise SettingError('give two places or more, or none to serve the whole floor')
    problems = [
        refusal(place, cause)
        for n, place in enumerate(vertices)
        if (cause := _fault(place, vertices[:n], sweeper))
    ]
    if problems:
        raise RoadmapError('\n'.join(problems))
    return vertices


def refusal(place: Vertex, cause: str) -> str:
    """Write why a place cannot be served."""
    return f'the place {place.id!r} at {format_point((place.x, place.y))} {cause}'


def _vertex(name: str, values: Sequence[float]) -> Vertex:
    numbers = list(values) if isinstance(values, Sequence | np.ndarray) else []
    are_finite = all(isinstance(each, Real) and abs(each) <= MAX_COORDINATE for each in numbers)
    if not (isinstance(name, str) and name and len(numbers) in (2, 3) and are_finite):
        raise SettingError(
            f'a place is a name with (x, y) or (x, y, yaw), not {name!r}: {values!r}'
        )
    x, y, *yaw = map(float, numbers)
    return Vertex(name, x, y, yaw=yaw[0] if yaw else None)


def _fault(place: Vertex, earlier: Sequence[Vertex], sweeper: Sweeper) -> str | None:
    floor, point = sweeper.floor, np.array([complex(place.x, place.y)])
    if floor.map and floor.map.covers(point)[0]:
        return 'is inside a wall, or off the mapped floor'
    if floor.covers(point)[0]:
        return 'is inside a keep-out zone'
    yaws = np.radians(np.arange(360)) if place.yaw is None else [place.yaw]
    gap = sweeper.gaps(np.array([(place.x, place.y, yaw) for yaw in yaws])).max()
    if gap < sweeper.needed:
        return f'is too near a wall: {sweeper.describe(gap)}'
    twins = (each for each in earlier if math.dist(each[1:3], place[1:3]) < _SAME_PLACE)
    return next((f'is where {twin.id!r} is; give one of them' for twin in twins), None)
