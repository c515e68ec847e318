"""What passing from one lane to the next takes: a turn, a stop or a cap on the speed, a wait.

`passage` is the search's answer. `all_passages` gives the same for a whole roadmap at once, to
the heuristics, and must never make one dearer.
"""

from typing import NamedTuple

import numpy as np

from ..common.array_groups import Adjacency, groups_of
from ..common.geometry import Floats, Ints, wrap
from ..motion.room import Room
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


class Passages(NamedTuple):
    """Each pair of lanes that meet at a vertex, in the order of the first."""

    before: Ints
    after: Ints
    angles: Floats  # the size of the change of heading
    times: Floats  # of the passage, and the least that a stop there loses on both lanes


def passage(
    vehicle: Vehicle, state: State, room: Room, heading: float, limit: float, backward: bool
) -> Passage:
    """Return the passage from a state onto a lane with this heading, speed limit and gear."""
    turn, time = vehicle.turn(state.heading, heading, room)
    momentum = state.momentum
    stops = momentum and (backward != momentum.backward or (turn and vehicle.is_pivot(turn)))
    return _new_tuple(Passage, (turn, time, 0.0 if stops else limit))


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
