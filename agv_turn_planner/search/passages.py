"""What passing from one lane to the next takes: a turn, a stop or a cap on the speed, a wait.

`passage` is the search's answer, held to `speed_cap`. `all_passages` gives the same for a whole
roadmap at once, to the heuristics, and must never make one dearer.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..common.array_groups import Adjacency, groups_of
from ..common.geometry import ZERO_ANGLE, Floats, Ints, wrap
from ..motion.room import Room
from ..motion.shapes import Shape
from ..roadmap import Pivot
from ..vehicle import Vehicle
from .lane_table import LaneTable
from .states import State

_new_tuple = tuple.__new__  # twice as fast as a NamedTuple's own constructor


class Passage(NamedTuple):
    """What it takes to go on along a lane, or along a straight leg."""

    turn: float  # rad, counter-clockwise is positive
    time: float  # s of turning and waiting; infinite where there is no room for the turn
    max_speed: float  # m/s at which the AGV may enter; 0 is a stop


class CameBy(NamedTuple):
    """The lane that the AGV is driving, and the curvature of the bend onto it, if it drove one."""

    lane: int
    bend: float | None = None


class Passages(NamedTuple):
    """Each pair of lanes that meet at a vertex, in the order of the first."""

    before: Ints
    after: Ints
    angles: Floats  # the size of the change of heading
    times: Floats  # of the passage, and the least that a stop there loses on both lanes


def passage(
    vehicle: Vehicle,
    state: State,
    room: Room,
    heading: float,
    limit: float,
    backward: bool,
    wait: float | None = None,
) -> Passage:
    """Return the passage from a state onto a lane with this heading, speed limit and gear.

    With a `wait`, even of no time, the AGV stops.
    """
    turn, time = vehicle.turn(state.heading, heading, room)
    if wait is not None:
        return Passage(turn, time + wait, 0.0)
    momentum = state.momentum
    stops = momentum and (backward != momentum.backward or (turn and vehicle.is_pivot(turn)))
    return _new_tuple(Passage, (turn, time, 0.0 if stops else limit))


def speed_cap(
    vehicle: Vehicle,
    lengths: Sequence[float],
    curves: Mapping[int, Shape],
    came_by: CameBy | None,
    lane: int,
    turn: float,
) -> tuple[float, CameBy]:
    """Return the speed that a `curve_tolerance` allows onto a lane, and how it then came by that.

    A bend has a curvature, which may jump from that of the bend before. So a curve that is drawn
    as short lanes counts as that curve.
    """
    if not came_by:
        return math.inf, CameBy(lane)
    bend = 2 * turn / (lengths[came_by.lane] + lengths[lane]) if abs(turn) > ZERO_ANGLE else 0.0
    before, after = curves.get(came_by.lane), curves.get(lane)
    if before or after:
        jump = (after.end_curvatures[0] if after else 0) - (
            before.end_curvatures[1] if before else 0
        )
    else:
        jump = 0.0 if came_by.bend is None else bend - came_by.bend
    speed = vehicle.joint_speed(jump) if jump else math.inf
    speed = min(speed, float(vehicle.curve_speed(1 / abs(bend)))) if bend else speed
    # With no such cap, or on a curve, to know the bend would only keep arrivals apart.
    return speed, CameBy(lane, bend if vehicle.max_rotation_acceleration and not after else None)


def all_passages(vehicle: Vehicle, table: LaneTable, *, under_rules: bool) -> Passages:
    """Return them all. A link has no heading of its own, so turns onto and off one are free."""
    leaving = Adjacency(np.arange(table.count), table.sources, table.vertex_count)
    before, rank = groups_of(leaving.counts[table.targets])
    after = leaving.edges[leaving.starts[table.targets[before]] + rank]

    allowed = table.arrival_pivots[before] & table.start_pivots[after]
    headings = table.end_headings[before], table.headings[after]
    angles = wrap(headings[1] - headings[0])
    times = vehicle.turn_times(*headings, allowed if under_rules else allowed | int(Pivot.ANY))
    if vehicle.ramps:
        stops = vehicle.are_pivots(angles) | (table.backward[before] != table.backward[after])
        times += stops * (table.end_losses[before] + table.start_losses[after])
    if not table.lengths.all():
        times[(table.lengths[before] == 0) | (table.lengths[after] == 0)] = 0.0
    return Passages(before, after, np.abs(angles), times)


def count_passages(table: LaneTable) -> int:
    """Return how many there are, without listing them."""
    return int(np.bincount(table.sources, minlength=table.vertex_count)[table.targets].sum())
