"""One request for a route, and the checks on what a caller gave for it."""

import math
import time
from collections.abc import Callable, Iterable
from itertools import islice
from numbers import Real
from typing import NamedTuple

from ..common.geometry import format_point, wrap
from ..common.phrases import as_known, listed
from ..errors import (
    InvalidRequestError,
    PlanningCancelledError,
    PlanningTimeoutError,
    StartOutsideMapError,
    did_you_mean,
)
from ..progress import Progress
from ..roadmap import Roadmap
from ..search.states import Spot
from ..snapping import Place, checked_place
from .snapper import Snapper

MAX_VIA_POINTS = 1000
_MAX_START_SPEED = 1000.0  # m/s


class Target(NamedTuple):
    """A via point or the goal."""

    name: str  # for messages
    place: Place  # as it was asked for
    spot: Spot


class Request(NamedTuple):
    """The arguments of `Planner.plan`, checked."""

    start: Place
    start_yaw: float | None
    start_speed: float
    vias: list[Target]
    goal: Target
    goal_yaw: float | None
    interrupt: Callable[[], None]
    progress: Progress | None = None  # along the route that the AGV is driving, if it is near that
    start_level: str | None = None
    goal_level: str | None = None  # also of the via points

    def with_free_heading(self) -> 'Request':
        """Return it without the goal's heading, also the one that its vertex may have."""
        goal = self.goal._replace(spot=self.goal.spot._replace(yaws=()))
        return self._replace(goal=goal, goal_yaw=None)


def checked_level(roadmap: Roadmap, level: str | None, name: str) -> str | None:
    """Return a level as the roadmap spells it."""
    if level is not None and (level := as_known(str(level), roadmap.levels)) not in roadmap.levels:
        hint, known = did_you_mean(level, roadmap.levels), listed(roadmap.levels)
        raise InvalidRequestError(f'{name} {level!r} is no level{hint}; the roadmap has {known}')
    return level


def level_of_start(roadmap: Roadmap, start: object, level: str | None) -> str | None:
    """Return the level that was given, or that a name is on. A building needs one of those."""
    level = checked_level(roadmap, level, 'start_level')
    if roadmap.levels and isinstance(start, str):
        levels = [roadmap.level_of(vertex) for vertex in roadmap.find_vertices(start)]
        return level if level in levels else levels[0]
    if level is None and len(roadmap.levels) > 1:
        known = listed(roadmap.levels)
        raise InvalidRequestError(f'a start in a building needs start_level, one of {known}')
    return level or next(iter(roadmap.levels), None)


def checked_start(snapper: Snapper, start: object) -> Place:
    """Return the start as an id, or as a position that can be measured from."""
    if not isinstance(place := checked_place(start, 'start'), str):
        snapper.check_in_range(place, 'start', StartOutsideMapError)
    return place


def target(snapper: Snapper, place: object, role: str) -> Target:
    """Check a goal or via point, and find it on the roadmap."""
    place = checked_place(place, role)
    name = name_of(place) if role == 'goal' else f'{role} at {name_of(place)}'
    return Target(name, place, snapper.spot(place, role))


def via_targets(snapper: Snapper, via: object, interrupt: Callable[[], None]) -> list[Target]:
    """Do the same for the via points."""
    if isinstance(via, str) or not isinstance(via, Iterable | None):
        raise InvalidRequestError(f'via must be a list of places, such as [{via!r}]')
    places, targets = [] if via is None else list(islice(via, MAX_VIA_POINTS + 1)), []
    if len(places) > MAX_VIA_POINTS:
        raise InvalidRequestError(f'a trip may have at most {MAX_VIA_POINTS} via points')
    for number, place in enumerate(places, 1):
        interrupt()
        targets.append(target(snapper, place, f'via point {number}'))
    return targets


def listed_vertices(roadmap: Roadmap, request: Request) -> tuple[list[Spot], list[str]]:
    """Return the via points and the goal of an exact route, and a name for each."""
    spots, names = [], []
    for _, place, spot in (*request.vias, request.goal):
        if not spot.vertices:
            raise InvalidRequestError(
                f'an exact route is a list of vertices, and there is none at {name_of(place)}'
            )
        spots.append(spot._replace(lane_points=()))
        names.append(repr(place if isinstance(place, str) else roadmap.ids[spot.vertices[0]]))
    return spots, names


def checked_yaw(yaw: float | None, role: str) -> float | None:
    """Return the yaw within half a turn of zero."""
    if yaw is None:
        return None
    try:
        if math.isfinite(yaw):
            return float(yaw) if abs(yaw) <= math.pi else wrap(float(yaw))
    except (TypeError, OverflowError):
        pass
    raise InvalidRequestError(f"the {role}'s yaw must be a finite angle in radians, not {yaw!r}")


def checked_speed(speed: float) -> float:
    """Return the start's speed as a float."""
    if not (isinstance(speed, Real) and abs(speed) <= _MAX_START_SPEED):
        raise InvalidRequestError(f'start_speed must be a speed in m/s, not {speed!r}')
    return float(speed)


def name_of(place: Place) -> str:
    """Write a place for a message."""
    return repr(place) if isinstance(place, str) else format_point(place)


def interrupter(
    time_limit: float | None, cancelled: Callable[[], bool] | None
) -> Callable[[], None]:
    """Return a function that raises once the search must give up."""
    if not (time_limit is None or (isinstance(time_limit, Real) and time_limit >= 0)):
        raise InvalidRequestError(f'time_limit must be a number of seconds, not {time_limit!r}')
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit

    def interrupt() -> None:
        if cancelled and cancelled():
            raise PlanningCancelledError('the request was cancelled')
        if time.monotonic() > deadline:
            raise PlanningTimeoutError(f'no route was found within the limit of {time_limit:g} s')

    return interrupt
