"""Finds lanes that meet at a slight angle, so that the AGV stops for nothing."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..common.geometry import Floats, Ints, wrap
from ..common.phrases import counted
from ..roadmap import Roadmap
from ..search.lane_table import LaneTable
from ..vehicle import Vehicle
from .arc_lists import linked_vertices
from .complex_points import Complexes, least_of_each
from .finding import Finding, at_vertices, first_few
from .lane_geometry import lane_numbers
from .transitions import drivable

_WIDEST_KINK = math.radians(29.9)  # curves drawn by eye can be 25° off; 30° may well be meant
# Between straight lanes, a kink is a vertex that is just off the line between its neighbours.
_WIDEST_BEND, _MOST_ASIDE = math.radians(44.9), 0.2  # m


class _Kink(NamedTuple):
    before: int  # edges
    after: int
    angle: float
    speed: float  # m/s at which the AGV would pass


def find_kinks(roadmap: Roadmap, vehicle: Vehicle) -> Iterator[Finding]:
    """Yield the ends of lanes from which even the straightest way on needs a slight pivot."""
    table = LaneTable(roadmap, vehicle)
    usable = np.intersect1d(drivable(table), np.flatnonzero(table.lengths))
    if not len(usable):
        return
    lanes, is_backward = table.edges[usable], table.backward[usable]
    # The AGV stops anyway to change between forward and backward, so those never pair up.
    linked, numbers = 2 * linked_vertices(roadmap), lane_numbers(roadmap)
    arrivals = linked[roadmap.targets[lanes]] + is_backward + 1j * roadmap.end_headings[lanes]
    departures = linked[roadmap.sources[lanes]] + is_backward + 1j * roadmap.headings[lanes]
    lengths, limits, is_curve = table.lengths[usable], table.limits[usable], numbers[lanes] < 0
    cut = {pair for replaced in roadmap.replaced.values() for pair in pairwise(replaced)}
    ignored = roadmap.held.keys() | roadmap.replaced.keys() - roadmap.curves.keys()

    # One kink for each vertex and pair of lanes, whichever way they are driven.
    kinks: dict[tuple[int, frozenset[int]], _Kink] = {}
    for own, others, step in ((arrivals, departures, 1), (departures, arrivals, -1)):
        neighbours, angles = _straightest(own, others)
        slight = least_of_each(lanes, angles)
        slight = slight[(angles[slight] <= _WIDEST_BEND) & vehicle.are_pivots(angles[slight])]
        one, other = lengths[slight], lengths[neighbours[slight]]
        is_aside = np.sin(angles[slight]) * one * other / (one + other) <= _MOST_ASIDE
        is_aside &= ~is_curve[neighbours[slight]]
        for best in slight[np.where(is_curve[slight], angles[slight] <= _WIDEST_KINK, is_aside)]:
            pair = [best, neighbours[best]][::step]
            before, after = lanes[pair].tolist()
            if (before, after) not in cut and before not in ignored and after not in ignored:
                key = int(roadmap.targets[before]), frozenset(numbers[[before, after]].tolist())
                kink = _Kink(before, after, float(angles[best]), float(limits[pair].min()))
                kinks[key] = min(kink, kinks.get(key, kink))
    if kinks:
        yield _finding(roadmap, vehicle, _in_rows(roadmap, sorted(kinks.values())))


def _straightest(poses: Complexes, others: Complexes) -> tuple[Ints, Floats]:
    """Return, for each place + heading j, the other there that is nearest in heading, and how near.

    The angle is infinite where there is none.
    """
    laps = np.concatenate([others + 1j * lap for lap in (-math.tau, 0.0, math.tau)])
    order = np.argsort(laps)
    after = np.searchsorted(laps[order], poses)
    either_side = order.take([after - 1, after], mode='clip') % len(others)
    steps = others[either_side] - poses
    angles = np.where(steps.real == 0, np.abs(wrap(steps.imag)), math.inf)
    return np.choose(angles.argmin(axis=0), either_side), angles.min(axis=0)


def _in_rows(roadmap: Roadmap, kinks: list[_Kink]) -> list[list[_Kink]]:
    """Group the pivots that follow one another along lanes."""
    at = defaultdict(list)
    for kink in kinks:
        at[roadmap.targets[kink.before]].append(kink)
    rows, seen = [], set()
    for first in kinks:
        if first not in seen:
            seen.add(first)
            rows.append(row := [first])
            for kink in row:
                for end in roadmap.sources[kink.before], roadmap.targets[kink.after]:
                    row += (more := [each for each in at[end] if each not in seen])
                    seen.update(more)
    return rows


def _seconds(roadmap: Roadmap, vehicle: Vehicle, row: list[_Kink]) -> float:
    """Return what these pivots cost a trip that would pass at speed."""
    seconds, speed = sum(vehicle.turn_time(kink.angle) for kink in row), min(k.speed for k in row)
    if ramps := vehicle.ramps:
        stops = {roadmap.targets[kink.before] for kink in row}
        between = {
            frozenset(ends): float(roadmap.lengths[edge])
            for kink in row
            for edge in kink[:2]
            if (ends := {roadmap.sources[edge], roadmap.targets[edge]}) <= stops
        }
        seconds += speed * ramps.sluggishness + len(row) * vehicle.ramp_time
        seconds += sum(ramps.rest_to_rest(each, speed) - each / speed for each in between.values())
    return seconds


def _finding(roadmap: Roadmap, vehicle: Vehicle, rows: list[list[_Kink]]) -> Finding:
    def describe(row: list[_Kink]) -> str:
        before, after, angle, _ = max(row, key=lambda kink: kink.angle)
        return (
            f'{roadmap.edge_name(before)!r} meets {roadmap.edge_name(after)!r} at '
            f'{math.degrees(angle):.3g}° ({counted(len(row), "pivot")}, '
            f'{_seconds(roadmap, vehicle, row):.1f} s a trip)'
        )

    message = (
        f'{counted(len(rows), "kink")} where the AGV stops for a slight pivot: '
        f'{first_few(rows, describe)}; put the vertex in line, make the curve tangent to its '
        'neighbour, or raise min_pivot_angle'
    )
    kinks = [kink for row in rows for kink in row]
    vertices = np.unique(roadmap.targets[[kink.before for kink in kinks]])
    edges = sorted({edge for kink in kinks for edge in kink[:2]})
    return at_vertices(roadmap, 'kink', message, vertices, *edges)
