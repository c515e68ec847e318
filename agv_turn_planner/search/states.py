"""What the search is made of: points on lanes, and the AGV's states."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ..common.geometry import Point
from ..motion.momentum import Momentum
from ..motion.room import Room

TIE = 1e-9  # s; times this close are equal, and only differ by rounding
NEVER = 1e15  # s; a route that takes this long is no route

Held: TypeAlias = frozenset[str | int]


class LanePoint(NamedTuple):
    """A point on a lane."""

    lane: int
    offset: float  # m from the lane's source


class Spot(NamedTuple):
    """A goal or via point on the roadmap. Reaching any one of its parts will do."""

    vertices: tuple[int, ...]
    lane_points: tuple[LanePoint, ...] = ()
    yaws: tuple[tuple[int, float], ...] = ()  # the vertices that have a heading of their own


class State(NamedTuple):
    """The AGV at one moment of a trip, and the move (a turn, then a drive) that took it there.

    The first state of a trip has no move, but may have a turn: the error that the AGV steers out.
    """

    time: float  # with no braking yet for what comes next
    point: Point
    heading: float | None  # None while it is free
    room: Room  # to turn here
    vertex: int | None = None
    onward: LanePoint | None = None  # the lane that it carries on along, if it has no choice
    momentum: Momentum | None = None  # None for a vehicle with no limit on acceleration
    previous: 'State | None' = None
    lane: int | None = None
    turn: float = 0.0
    turn_time: float = 0.0
    drive_time: float = 0.0  # at the speed limit, delays included
    distance: float = 0.0
    wait: float | None = None  # the part of `turn_time` for which it stood at a hold, if it did
    held: Held = frozenset()  # the holds that have let it in


def soonest(states: Sequence[State]) -> State | None:
    """Return the first of the earliest states, or None when none is ever reached."""
    best = min(states, key=lambda state: state.time, default=None)
    return best if best and best.time < math.inf else None
