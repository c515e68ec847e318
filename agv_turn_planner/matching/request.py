"""One request for a route, and the checks on what a caller gave for it."""

import math
import time
from collections.abc import Callable, Iterable
from itertools import islice
from numbers import Real
from typing import NamedTuple

from ..common.geometry import format_point, wrap
from ..errors import InvalidRequestError, PlanningCancelledError, PlanningTimeoutError
from ..progress import Progress
from ..search.states import Spot
from ..snapping import Place

MAX_VIA_POINTS = 1000
_MAX_START_SPEED = 1000.0  # m/s


class Target(NamedTuple):
    """A via point or the goal."""

    name: str  # for messages
    place: Place  # as it was asked for
    spot: Spot

    def with_free_heading(self) -> 'Target':
        """Return it without the heading that its vertex may have."""
        return self._replace(spot=self.spot._replace(yaws=()))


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


def checked_vias(via: Iterable[Place] | None) -> list[Place]:
    """Return the via points as a list."""
    if via is None:
        return []
    if isinstance(via, str) or not isinstance(via, Iterable):
        raise InvalidRequestError(f'via must be a list of places, such as [{via!r}]')
    places = list(islice(via, MAX_VIA_POINTS + 1))
    if len(places) > MAX_VIA_POINTS:
        raise InvalidRequestError(f'a trip may have at most {MAX_VIA_POINTS} via points')
    return places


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
