"""Finds the lanes and the turns that the map leaves too little room for."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..common.geometry import PARALLEL, Point, format_point, wrap
from ..common.phrases import counted
from ..floor.body import Body, Footprint
from ..floor.sweep import Sweeper
from ..floor.walls import Floor, Grid
from ..roadmap import Roadmap
from ..search.fit import Fit
from ..vehicle import Vehicle
from .finding import Finding, at_vertices

_MOST_LISTED = 500
_ENOUGH_TO_JUDGE = 20  # edges; a few may well all be drawn through walls
_MOST_TRIED = 200


def find_misalignment(roadmap: Roadmap, grid: Grid) -> Iterator[Finding]:
    """Yield an error if most of the roadmap is in the map's walls, or goes through them."""
    buried = int(grid.covers(roadmap.positions.view(complex)[:, 0]).sum())
    if buried > roadmap.vertex_count / 2:
        sign = f'{buried:,} of its {roadmap.vertex_count:,} vertices are in a wall or off the map'
    else:
        point = Sweeper(Body(Footprint(), 0.0, 0.0), Floor(grid))
        tried = range(0, roadmap.edge_count, roadmap.edge_count // _MOST_TRIED + 1)
        shapes = map(roadmap.shape, tried)
        crossing = sum(each.length > grid.diagonal or not point.clears(each) for each in shapes)
        if len(tried) < _ENOUGH_TO_JUDGE or crossing <= len(tried) / 3:
            return
        sign = f'{crossing / len(tried):.0%} of its lanes go through a wall'
    low, high = ((corner.real, corner.imag) for corner in grid.bounds)
    first, last = (tuple(ends(roadmap.positions, axis=0)) for ends in (np.min, np.max))
    yield Finding(
        'error',
        'misaligned',
        f'the roadmap and the map do not line up: {sign}. It spans {format_point(first)} to '
        f'{format_point(last)}, and the map {format_point(low)} to {format_point(high)}; '
        "check that they are of one site, and the map's origin and resolution",
    )


def find_tight_lanes(fit: Fit) -> Iterator[Finding]:
    """Yield the lanes that the body does not pass, the tightest first."""
    roadmap, table = fit.roadmap, fit.table
    worst = {lane: min(each, key=lambda pinch: pinch.gap) for lane, each in fit.pinches.items()}
    lines: dict[tuple[frozenset[int], str], tuple[Point, list[str]]] = {}
    for lane in sorted(worst, key=lambda lane: worst[lane].gap):
        ends = frozenset((table.sources[lane], table.targets[lane]))
        key = ends, fit.sweeper.describe(worst[lane].gap)  # so both ways share a line
        name = repr(roadmap.edge_name(table.edges[lane])) + ' backward' * int(table.backward[lane])
        lines.setdefault(key, (worst[lane].point, []))[1].append(name)
    if lines:
        edges = tuple(sorted({int(table.edges[lane]) for lane in worst}))
        listed = [
            f'{" and ".join(names)} near {format_point(point)}: {gap}'
            for (_, gap), (point, names) in lines.items()
        ]
        heading = f'{counted(len(edges), "lane")} too tight for the body: no route takes these'
        points = tuple(point for point, _ in lines.values())
        yield Finding('warning', 'tight_lane', _listing(heading, listed), points, edges=edges)


def find_tight_turns(fit: Fit, vehicle: Vehicle) -> Iterator[Finding]:
    """Yield the vertices at which the rules allow a turn and the walls do not.

    Turning round counts only where there is no other turn to make.
    """
    roadmap, table = fit.roadmap, fit.table
    barred: dict[int, list[tuple[bool, float, float]]] = {}
    can_turn = set()
    for before, after, ruled in fit.turns():
        vertex = int(table.targets[before])
        headings = table.end_headings[before], table.headings[after]
        angle, time = vehicle.turn(*headings, ruled)
        if time == math.inf or {before, after} & {*table.undrivable, *fit.pinches}:
            continue
        if vehicle.turn(*headings, ruled & fit.rooms[vertex])[1] == math.inf:
            size = abs(wrap(angle))
            gap = fit.sweeper.turning_gap(roadmap.position(vertex), *headings, ruled)
            barred.setdefault(vertex, []).append((size > math.pi - PARALLEL, gap, size))
        elif vehicle.is_pivot(angle):
            can_turn.add(vertex)
    lines = {}
    for vertex, turns in sorted(barred.items()):
        turns_round, gap, size = min(turns)
        if not (turns_round and vertex in can_turn):
            turn = f'in a turn of {math.degrees(size):.0f}°'
            lines[vertex] = f'{roadmap.ids[vertex]!r} {turn}: {fit.sweeper.describe(gap)}'
    if lines:
        count = counted(len(lines), 'vertex', 'vertices')
        heading = f'{count} with no room to turn: move these, or give them pivot: none'
        message = _listing(heading, list(lines.values()))
        yield at_vertices(roadmap, 'tight_turn', message, np.array(list(lines)))


def _listing(heading: str, lines: Sequence[str]) -> str:
    more = [f'and {len(lines) - _MOST_LISTED:,} more'] * (len(lines) > _MOST_LISTED)
    return '\n  '.join([heading, *lines[:_MOST_LISTED], *more])
