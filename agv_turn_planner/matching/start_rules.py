"""The rules that say where a trip may begin: one function for each row in docs/planning.md.

Each returns the states that its case allows, or none where it does not apply. The search takes
the fastest of them all. The two rules for an AGV that has overshot are in `overshoot`.
"""

import math
from functools import reduce
from operator import and_, or_

from ..common.geometry import ZERO_ANGLE, ZERO_LENGTH, Point, wrap
from ..errors import StartOutsideMapError
from ..roadmap import Pivot
from ..search.states import LanePoint, Spot, State
from ..snapping import EXACT, STEERING
from .pose_match import ALIGNED, FOLLOWING, PoseMatch, are_separated, nearer_end


def at_a_place(pose: PoseMatch, spot: Spot, points: list[Point]) -> list[State]:
    """Near the goal or a via point, the AGV counts as there. It is taken to be at `points`."""
    network, tolerance = pose.network, pose.settings.position_tolerance
    parts = [network.standing_at(vertex, pose.yaw) for vertex in spot.vertices]
    parts += [State(0.0, network.point_on(p), pose.yaw_on(p), Pivot.ANY) for p in spot.lane_points]
    return [part for part in parts if any(math.dist(part.point, p) <= tolerance for p in points)]


def at_a_vertex(pose: PoseMatch) -> list[State]:
    """Near a vertex it counts as there, under the rule at the end of the lane that it came by."""
    return [arrived_at(pose, vertex) for vertex in pose.vertices]


def steering_through_a_vertex(pose: PoseMatch) -> list[State]:
    """Steering out an error of heading is no pivot, so no rule spins the AGV or stops it."""
    network, states = pose.network, []
    for vertex in pose.vertices:
        if pose.yaw is None or network.turns_freely[vertex]:
            continue
        state, angles = arrived_at(pose, vertex), _arrival_angles(pose, vertex)
        exits = network.exits(state)
        is_passing = min(angles.values(), default=0) >= ALIGNED
        is_passing &= math.dist(pose.point, state.point) > EXACT
        is_stuck = all(network.drive(state, lane).time == math.inf for lane in exits)
        most = STEERING if is_passing or is_stuck else ALIGNED
        onto_all = reduce(and_, (network.start_pivots[lane] for lane in exits), int(Pivot.ANY))
        steering = state._replace(vertex=None, pivot=Pivot.ANY)
        states += [
            network.turn_to(steering, network.end_headings[lane])._replace(
                vertex=vertex, pivot=network.arrival_pivots[lane]
            )
            for lane, angle in angles.items()
            if network.arrival_pivots[lane] & onto_all != Pivot.ANY and 0 < angle < most
        ]
    return states


def facing_an_exit(pose: PoseMatch) -> list[State]:
    """Facing along a lane that leaves its vertex, it has made its turn, and the rest is steering.

    This matters with a `min_pivot_angle` so small that noise alone would be a pivot.
    """
    network, states = pose.network, []
    if pose.yaw is None or network.vehicle.min_pivot_angle >= ALIGNED:
        return []
    for vertex in (vertex for vertex in pose.vertices if not network.turns_freely[vertex]):
        # Facing more as a lane arrives, it has the turn still to make, under the rules.
        most = min([ALIGNED, *_arrival_angles(pose, vertex).values()]) + ZERO_ANGLE
        for here in network.across_links(arrived_at(pose, vertex)):
            exits = (LanePoint(lane, 0.0) for lane in network.exits(here))
            onto = (place for place in exits if pose.deviation(place) < most)
            states += [here._replace(pivot=Pivot.ANY, onward=place) for place in onto]
    return states


def leaving_a_vertex(pose: PoseMatch) -> list[State]:
    """Near a vertex, it may have set off along a lane, or be on one that runs over the vertex."""
    network, vertices, states = pose.network, pose.vertices, []
    for place in pose.faced if vertices else ():
        lane, pivot = place.lane, network.vertex_pivots[vertices[0]]
        if network.sources[lane] in vertices:
            if pose.yaw is not None and pose.deviation(place) < ALIGNED:
                pivot &= network.start_pivots[lane]
                pivot = Pivot.ANY if _is_steering_onto(pose, place) else pivot
            elif _is_steering_onto(pose, place):
                pivot = Pivot.ANY
            else:
                continue
        is_ahead = _vertex_at(pose, place) is None and network.targets[lane] not in vertices
        if is_ahead and lane not in network.closed:
            states.append(on_lane(pose, place, pivot))
    return states


def on_a_lane(pose: PoseMatch) -> list[State]:
    """Between vertices it carries on as it faces, along any open lane that it is on."""
    return [] if pose.vertices else [_joining(pose, p) for p in _open(pose, pose.faced)]


def on_a_closed_edge(pose: PoseMatch) -> list[State]:
    """With no open lane its way, it drives off the closed one, or leaves by the opposite one."""
    lanes = pose.faced or pose.against
    if pose.vertices:
        return []
    if not pose.settings.drive_off_closed_edges:
        return [] if _open(pose, lanes) else turned_round(pose)
    # An open lane to back out by does not take away the way forward.
    forward = [place for place in pose.faced if not pose.network.backward[place.lane]]
    lanes = forward if _open(pose, lanes) else lanes
    if _open(pose, lanes):
        return []
    return [_joining(pose, p) if pose.faced else _turned_onto(pose, p) for p in lanes]


def facing_against_a_lane(pose: PoseMatch) -> list[State]:
    """It turns round in mid-lane only if no lane runs its way, or `allow_turning_round` is set."""
    may_turn = not pose.faced or pose.settings.allow_turning_round
    return turned_round(pose) if may_turn and not pose.vertices else []


def off_the_lanes(pose: PoseMatch) -> list[State]:
    """It joins the nearest open lane. These states are where its straight leg may end.

    The heading rules out no lane here, as it changes while the AGV turns to its leg.
    """
    if pose.vertices or pose.lanes:
        return []
    network, tolerance = pose.network, pose.settings.position_tolerance
    feet = pose.snapper.lanes_in_reach(pose.point, 'start', StartOutsideMapError)
    feet = [foot for foot in feet if foot.place.lane not in network.closed]
    if not feet:
        return []
    this_side = nearer_end(network, feet[0].place)
    cluster = pose.snapper.index.vertices_near(network.roadmap.position(this_side), tolerance)
    beyond = (
        set(cluster) - {this_side} if are_separated(network, cluster, by_delay_too=True) else ()
    )
    farthest = feet[0].distance + tolerance + ZERO_LENGTH
    joins = [_joining(pose, foot.place, by_leg=True) for foot in feet if foot.distance <= farthest]
    return [join for join in joins if join.vertex not in beyond]


def turned_round(pose: PoseMatch) -> list[State]:
    """Return the AGV set to turn round onto each open lane that it faces against."""
    return [_turned_onto(pose, place) for place in _open(pose, pose.against)]


def on_lane(pose: PoseMatch, place: LanePoint, pivot: int) -> State:
    """Return the AGV between vertices, with its lane chosen."""
    return State(0.0, pose.network.point_on(place), pose.yaw_on(place), pivot, onward=place)


def arrival_rule(pose: PoseMatch, angles: dict[int, float]) -> int | None:
    """Return the rule of the lane that the AGV came by, given its angle to each one it may have.

    In mid-pivot it may have been any of them. None means that none would have let it turn.
    """
    aligned = [lane for lane, angle in angles.items() if angle < ALIGNED]
    rule = reduce(or_, (pose.network.arrival_pivots[lane] for lane in aligned or angles), 0)
    return rule if aligned or rule else None


def arrived_at(pose: PoseMatch, vertex: int) -> State:
    """Return the AGV at a vertex, under the rules of any lane that it may have come by."""
    state = pose.network.standing_at(vertex, pose.yaw_at(vertex))
    if pose.yaw is None or pose.network.turns_freely[vertex]:
        return state
    rule = arrival_rule(pose, _arrival_angles(pose, vertex))
    return state if rule is None else state._replace(pivot=rule)


def _arrival_angles(pose: PoseMatch, vertex: int) -> dict[int, float]:
    network, yaw = pose.network, pose.yaw_at(vertex) or 0.0
    return {e: abs(wrap(network.end_headings[e] - yaw)) for e in network.lanes_into[vertex]}


def _is_steering_onto(pose: PoseMatch, place: LanePoint) -> bool:
    """Say whether the AGV is steering onto the lane that it has just set off along."""
    vertex = pose.network.sources[place.lane]
    if pose.yaw is None or place.offset <= EXACT or pose.network.turns_freely[vertex]:
        return False
    # Facing much as a lane arrives, it may have overshot instead, and the rules there hold.
    arrival = min(_arrival_angles(pose, vertex).values(), default=math.pi)
    return pose.deviation(place) < STEERING < arrival


def _open(pose: PoseMatch, places: list[LanePoint]) -> list[LanePoint]:
    return [place for place in places if place.lane not in pose.network.closed]


def _joining(pose: PoseMatch, place: LanePoint, *, by_leg: bool = False) -> State:
    if (vertex := _vertex_at(pose, place)) is not None:
        return pose.network.standing_at(vertex, pose.yaw_on(place))
    most_steering = STEERING if pose.network.forbids_rotation(place.lane) else FOLLOWING
    must_pivot = by_leg or pose.deviation(place) >= most_steering
    return on_lane(pose, place, pose.network.pivots_on(place) if must_pivot else Pivot.ANY)


def _turned_onto(pose: PoseMatch, place: LanePoint) -> State:
    state = _joining(pose, place)
    return state._replace(pivot=pose.network.pivots_on(place)) if state.onward else state


def _vertex_at(pose: PoseMatch, place: LanePoint) -> int | None:
    """Return the vertex, when the point is one of its lane's ends."""
    network = pose.network
    if place.offset < ZERO_LENGTH:
        return network.sources[place.lane]
    if place.offset > network.lengths[place.lane] - ZERO_LENGTH:
        return network.targets[place.lane]
    return None
