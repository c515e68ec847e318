"""Finds what would strand an AGV on a roadmap, and what looks like a mistake."""

from ..floor.walls import Floor
from ..roadmap import Roadmap
from ..vehicle import Vehicle
from .contacts import Contacts
from .coordinates import find_close_vertices, find_wrong_units
from .crossings import find_crossings
from .finding import Finding
from .kinks import find_kinks
from .near_misses import find_near_misses
from .reachability import find_reachability_faults, find_stranded
from .repeated_edges import find_repeated_edges
from .segments import Segments
from .tight_places import find_misalignment, find_tight_lanes, find_tight_turns
from .transitions import TransitionGraph

__all__ = ['Finding', 'check_fit', 'check_roadmap']


def check_roadmap(
    roadmap: Roadmap, vehicle: Vehicle | None = None, floor: Floor | None = None
) -> list[Finding]:
    """Return what is wrong with a roadmap, or may be. `roadmap.warnings` are not repeated.

    An error means that nothing can be driven. The vehicle's min_pivot_angle decides which bends
    it can take without a pivot, and its max_reverse_speed whether it can use backward lanes.
    With a floor, its body must fit too.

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
    contacts = Contacts(Segments(roadmap))
    vehicle = vehicle or Vehicle()
    return [
        *find_wrong_units(roadmap),
        *find_reachability_faults(roadmap, vehicle),
        *find_repeated_edges(roadmap),
        *find_crossings(roadmap, contacts),
        *find_near_misses(roadmap, contacts),
        *find_close_vertices(roadmap),
        *find_kinks(roadmap, vehicle),
        *(check_fit(roadmap, vehicle, floor) if floor else ()),
    ]


def check_fit(roadmap: Roadmap, vehicle: Vehicle, floor: Floor) -> list[Finding]:
    """Return where the body does not fit, and what that strands."""
    if floor.map and (misaligned := list(find_misalignment(roadmap, floor.map))):
        return misaligned
    graph = TransitionGraph(roadmap, vehicle, floor)
    return [
        *find_tight_lanes(graph.fit),
        *find_tight_turns(graph.fit, vehicle),
        *find_stranded(roadmap, vehicle, graph),
    ]
