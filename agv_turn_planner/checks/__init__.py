"""Finds what would strand an AGV on a roadmap, and what looks like a mistake."""

from collections.abc import Iterator
from dataclasses import replace

from ..common.phrases import listed
from ..elements import EMPTY
from ..errors import SettingError
from ..floor.walls import Floor
from ..roadmap import Roadmap
from ..vehicle import Vehicle
from .building import edges_on, find_bad_holds, find_unreached_levels
from .contacts import Contacts
from .coordinates import find_close_vertices, find_wrong_units
from .crossings import find_crossings
from .finding import Finding
from .kinks import find_kinks
from .near_misses import find_near_misses
from .reachability import find_reachability_faults, find_stranded, find_stranded_loads
from .repeated_edges import find_repeated_edges
from .segments import Segments
from .tight_places import find_misalignment, find_tight_lanes, find_tight_turns
from .transitions import TransitionGraph

__all__ = ['Finding', 'check_fit', 'check_roadmap']


def check_roadmap(
    roadmap: Roadmap,
    vehicle: Vehicle | None = None,
    floor: Floor | None = None,
    *,
    floor_level: str | None = None,
    load: str | None = None,
) -> list[Finding]:
    """Return what is wrong with a roadmap, or may be. `roadmap.warnings` are not repeated.

    An error means that nothing can be driven. The vehicle's min_pivot_angle decides which bends
    it can take without a pivot, and its max_reverse_speed whether it can use backward lanes.
    With a floor, its body must fit too, in a building on the `floor_level`. It finds what the
    `load` strands, or else each load that the roadmap names.

    >>> from agv_turn_planner import Edge, Vertex
    >>> spur = Roadmap(
    ...     [Vertex('a', 0, 0), Vertex('b', 5, 0), Vertex('c', 5, 5)],
    ...     [Edge('a', 'b'), Edge('b', 'a'), Edge('b', 'c')],
    ... )
    >>> [(finding.kind, finding.vertices) for finding in check_roadmap(spur)]
    [('trap', ('c',))]
    """
    if not roadmap.lengths.any():
        return [Finding('error', 'no_lanes', 'no lanes: no edge joins two different positions')]
    vehicle = vehicle or Vehicle()
    loads = [load] if load else dict.fromkeys([EMPTY, *roadmap.loads])
    return [
        *find_wrong_units(roadmap),
        *find_reachability_faults(roadmap, vehicle),
        *find_unreached_levels(roadmap),
        *(find_stranded_loads(roadmap, vehicle, loads) if roadmap.loads else ()),
        *find_bad_holds(roadmap, vehicle),
        *_check_layout(roadmap, vehicle),
        *(check_fit(roadmap, vehicle, floor, floor_level) if floor else ()),
    ]


def _check_layout(roadmap: Roadmap, vehicle: Vehicle) -> Iterator[Finding]:
    """Lanes on different levels never meet, so a building goes level by level."""
    for level in roadmap.levels:
        edges = edges_on(roadmap, level)
        for each in _check_layout(roadmap.on_level(level), vehicle):
            message = f'on level {level!r}, {each.message}'
            yield replace(each, message=message, edges=tuple(edges[n] for n in each.edges))
    if not roadmap.levels and roadmap.lengths.any():
        contacts = Contacts(Segments(roadmap))
        yield from find_repeated_edges(roadmap)
        yield from find_crossings(roadmap, contacts)
        yield from find_near_misses(roadmap, contacts)
        yield from find_close_vertices(roadmap)
        yield from find_kinks(roadmap, vehicle)


def check_fit(
    roadmap: Roadmap, vehicle: Vehicle, floor: Floor, level: str | None = None
) -> list[Finding]:
    """Return where the body does not fit, and what that strands."""
    if len(roadmap.levels) > 1 and level not in roadmap.levels:
        raise SettingError(f'a map lies under one level; choose one of {listed(roadmap.levels)}')
    under = roadmap.on_level(level) if level else roadmap
    if floor.map and (misaligned := list(find_misalignment(under, floor.map))):
        return misaligned
    graph = TransitionGraph(roadmap, vehicle, floor, level=level)
    return [
        *find_tight_lanes(graph.fit),
        *find_tight_turns(graph.fit, vehicle),
        *find_stranded(roadmap, vehicle, graph),
    ]
