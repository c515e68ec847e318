"""Adds curves across a roadmap's corners, and keeps all that was there."""

import math
from numbers import Real

from ..errors import SettingError
from ..floor.walls import Floor
from ..roadmap import Roadmap
from ..vehicle import Vehicle
from .corners import Bar, Corners, in_pairs, sweepers_for

MAX_DEVIATION = 0.3  # m from the lanes, where there is no map to show the room


def smooth_roadmap(
    roadmap: Roadmap,
    vehicle: Vehicle,
    floor: Floor | None = None,
    *,
    max_deviation: float | None = None,
    progress: Bar = iter,
) -> Roadmap:
    """Return the roadmap with the arc that saves this vehicle most time across each corner.

    The body clears the `floor` on each arc, which stays within `max_deviation` metres of its
    lanes: by default 0.3 with no map, and any distance with one. The arcs, and the straight parts
    that lead to them, are new edges whose `replaces` names the lanes that they stand for.
    `progress` wraps the list of corners, as tqdm does.

    >>> from agv_turn_planner import Edge, Vertex
    >>> corner = Roadmap(
    ...     [Vertex('a', 0, 0), Vertex('b', 10, 0), Vertex('c', 10, 10)],
    ...     [Edge('a', 'b'), Edge('b', 'c')],
    ... )
    >>> *_, arc = smooth_roadmap(corner, Vehicle()).edges()
    >>> round(arc.radius, 1), arc.replaces
    (1.0, ('a->b', 'b->c'))
    """
    if max_deviation is None:
        max_deviation = math.inf if floor and floor.map else MAX_DEVIATION
    if not (isinstance(max_deviation, Real) and max_deviation > 0):
        raise SettingError(f'max_deviation must be a distance above zero, not {max_deviation!r}')
    if floor and roadmap.levels:
        raise SettingError('a map shows one level; choose that level, or smooth with no map')
    sweepers = sweepers_for(vehicle, floor, vehicle.curve_tolerance) if floor else []
    corners = Corners(roadmap, vehicle, sweepers, max_deviation=float(max_deviation))
    corners.cut(list(corners.turns), progress)

    name = roadmap.edge_name
    cut_lanes = sorted({lane for _, *lanes in corners.curves for lane in lanes})
    pieces = (
        piece._replace(replaces=[name(lane)])
        for lane in cut_lanes
        if len(parts := corners.pieces(lane)) > 1
        for piece in parts
    )
    curves = (edge._replace(replaces=map(name, lanes)) for edge, *lanes in corners.curves)
    edges = [*corners.edges, *in_pairs(pieces), *in_pairs(curves)]
    return Roadmap(corners.vertices, edges, frame_id=roadmap.frame_id, stations=roadmap.stations)
