"""Where on the roadmap the AGV is when it asks for a route.

The answer is a list of states, since it may be on several lanes at once. The search takes
the fastest. Nothing here remembers an earlier request.
"""

import math
from functools import reduce
from operator import or_

from .errors import StartOutsideMapError
from .geometry import Point, wrap
from .lane_index import Foot
from .network import LanePoint, Network, State
from .roadmap import Pivot
from .snapping import Place, Snapper, Spot

ALIGNED = 0.1  # rad; headings this close cannot tell two lanes apart
# An AGV that has just joined a lane stands square to it, give or take, and may go either way.
_SIDEWAYS = math.pi / 2 + ALIGNED


def departures(
    network: Network, snapper: Snapper, start: Place, yaw: float | None, goal: Spot | None
) -> list[State]:
    """Return the states that a trip may begin with. Raises StartOutsideMapError.

    With a `goal`, an AGV within position_tolerance of it also counts as there.
    """
    if isinstance(start, str):
        return [network.standing_at(v, yaw) for v in network.roadmap.find_vertices(start)]
    snapper.check_in_range(start, 'start', StartOutsideMapError)
    tolerance = snapper.settings.position_tolerance
    on_roadmap = snapper.index.touches(start, tolerance)
    if on_roadmap:
        vertices = snapper.index.vertices_near(start, tolerance)
        feet = snapper.index.lanes_near(start, 2 * tolerance)
        states = [state for vertex in vertices for state in _at_vertex(network, vertex, yaw)]
        places = _nearest(feet, tolerance)
        states += _on_lanes(network, snapper, places, vertices, yaw)
        if yaw is not None and not vertices:
            states += _finishing_leg(network, snapper, start, yaw, places)
    else:
        feet = snapper.lanes_in_reach(start, 'start', StartOutsideMapError)
        states = _at_feet(network, snapper, _nearest(feet, tolerance), yaw)

    if goal:
        points = [start, *(state.point for state in states)]
        taken = {state.vertex for state in states} - {None}
        states += [
            there
            for there in standing_on(network, goal, yaw)
            if there.vertex not in taken
            and any(math.dist(there.point, point) <= tolerance for point in points)
        ]
    return states if on_roadmap else [_by_straight_leg(network, start, yaw, s) for s in states]


def standing_on(network: Network, spot: Spot, yaw: float | None) -> list[State]:
    """Return the AGV put down on each part of a spot, with no lane to carry on along."""
    return [network.standing_at(vertex, yaw) for vertex in spot.vertices] + [
        State(0.0, network.point_on(place), yaw, spot.pivot) for place in spot.lane_points
    ]


def _nearest(feet: list[Foot], tolerance: float) -> list[LanePoint]:
    """Lanes that are no more than the tolerance farther off are as near as the nearest."""
    return [place for distance, place in feet if distance <= feet[0].distance + tolerance + 1e-9]


def _at_vertex(network: Network, vertex: int, yaw: float | None) -> list[State]:
    """The AGV drove here, so the rule at the end of the lane that it came by holds too."""
    state = network.standing_at(vertex, yaw)
    if yaw is None or network.turns_freely[vertex]:
        return [state]
    lanes = network.lanes_into[vertex]
    aligned = [lane for lane in lanes if _deviation(network, lane, yaw) < ALIGNED]
    rule = reduce(or_, (network.arrival_pivots[lane] for lane in aligned or lanes), 0)
    if aligned or rule:
        state = state._replace(pivot=rule)
    # A wobble must not turn a bend that is driven through into a pivot that is forbidden.
    approaching = state._replace(vertex=None)
    return [state] + [
        network.turn_to(approaching, network.headings[lane])._replace(
            vertex=vertex, pivot=network.arrival_pivots[lane]
        )
        for lane in aligned
        if network.arrival_pivots[lane] != Pivot.ANY and network.headings[lane] != yaw
    ]


def _on_lanes(
    network: Network,
    snapper: Snapper,
    places: list[LanePoint],
    vertices: list[int],
    yaw: float | None,
) -> list[State]:
    """The AGV is on the lanes that fit its heading. Near a vertex, that vertex's rule holds."""
    if not vertices:
        places = [place for place in places if snapper.vertex_at(place) is None] or places
    if yaw is not None:
        places = _fitting_heading(network, snapper, places, yaw, may_face_against=not vertices)
    open_places = [place for place in places if place.lane not in network.closed]
    states = []
    for place in open_places if vertices else open_places or places:
        pivot = int(network.roadmap.pivots[vertices[0]]) if vertices else int(Pivot.ANY)
        if network.sources[place.lane] in vertices:
            pivot &= network.start_pivots[place.lane]
        if vertices and not _may_leave_vertex_by(network, snapper, place, vertices, yaw):
            continue
        states.append(State(0.0, network.point_on(place), yaw, pivot, onward=place))
    return states


def _may_leave_vertex_by(
    network: Network, snapper: Snapper, place: LanePoint, vertices: list[int], yaw: float | None
) -> bool:
    """A vertex covers its own lanes, but for one that the AGV has already set off along."""
    if snapper.vertex_at(place) is not None or network.targets[place.lane] in vertices:
        return False
    if network.sources[place.lane] not in vertices:
        return True
    return yaw is not None and _deviation(network, place.lane, yaw) < ALIGNED


def _fitting_heading(
    network: Network, snapper: Snapper, places: list[LanePoint], yaw: float, may_face_against: bool
) -> list[LanePoint]:
    """Keep the lanes that lie best along the heading, and of those the ones that it faces."""
    skews = {place: _skew(network, place.lane, yaw) for place in places}
    least_skew = min(skews.values(), default=0.0)
    along = [place for place in places if skews[place] < least_skew + ALIGNED]
    faced = [place for place in along if _deviation(network, place.lane, yaw) <= _SIDEWAYS]
    if not may_face_against:
        return faced
    if snapper.settings.allow_turning_round:
        behind = [p for p in along if p not in faced and p.lane not in network.closed]
        return faced + behind or along
    return faced or along


def _at_feet(
    network: Network, snapper: Snapper, places: list[LanePoint], yaw: float | None
) -> list[State]:
    """Off the lanes the heading rules nothing out: it changes while the AGV turns to its leg."""
    states = []
    for place in [place for place in places if place.lane not in network.closed] or places:
        vertex = snapper.vertex_at(place)
        if vertex is None:
            states.append(State(0.0, network.point_on(place), yaw, Pivot.ANY, onward=place))
        else:
            states.append(network.standing_at(vertex, yaw))
    return states


def _finishing_leg(
    network: Network, snapper: Snapper, start: Point, yaw: float, places: list[LanePoint]
) -> list[State]:
    """A leg to one lane may brush another just before its end. The AGV may then carry on."""
    beside = [place for place in places if snapper.vertex_at(place) is None]
    if any(_skew(network, place.lane, yaw) < ALIGNED for place in beside):
        return []
    legs = [
        _by_straight_leg(network, start, yaw, there)
        for there in _at_feet(network, snapper, places, yaw)
        if math.dist(start, there.point) > snapper.settings.position_tolerance
    ]
    return [leg for leg in legs if abs(leg.turn) < ALIGNED]


def _by_straight_leg(network: Network, start: Point, yaw: float | None, there: State) -> State:
    heading = math.atan2(there.point[1] - start[1], there.point[0] - start[0])
    turn, turn_time = network.vehicle.turn(yaw, heading)
    drive_time = math.dist(start, there.point) / network.vehicle.max_speed
    return there._replace(
        time=turn_time + drive_time,
        heading=heading,
        previous=State(0.0, start, yaw, Pivot.ANY),
        turn=turn,
        turn_time=turn_time,
        drive_time=drive_time,
    )


def _deviation(network: Network, lane: int, yaw: float) -> float:
    return abs(wrap(network.headings[lane] - yaw))


def _skew(network: Network, lane: int, yaw: float) -> float:
    """Return the angle to the lane's line, whichever way the lane runs."""
    deviation = _deviation(network, lane, yaw)
    return min(deviation, math.pi - deviation)
