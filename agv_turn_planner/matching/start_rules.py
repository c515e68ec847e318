"""The rules that say where a trip may begin, for an AGV that has been matched to the roadmap.

Each returns the states that its case allows. The search takes the fastest of them all.
"""

import math
from collections.abc import Container, Iterable, Iterator

from ..common.geometry import ROUNDING, ZERO_LENGTH, wrap
from ..errors import StartOutsideMapError
from ..motion.room import FREE, NO_ROOM, STEERABLE, Room
from ..search.states import LanePoint, Spot, State
from ..snapping import ALIGNED, EXACT
from .moving_start import MovingStart
from .pose_match import PoseMatch, are_separated, beyond, nearer_end

_MERGING = 0.09  # m sideways for each metre along a lane; just under the usual min_pivot_angle


def at_a_vertex(pose: PoseMatch) -> list[State]:
    """Near a vertex it counts as there. It may also have set off, or be on a lane that passes."""
    network = pose.network
    states = [state for vertex in pose.vertices for state in _standing_at(pose, vertex)]
    arrivals = [network.end_of(e) for vertex in pose.vertices for e in network.lanes_into[vertex]]
    for place in _open(pose, pose.faced):
        lane, offset = place
        if offset >= ZERO_LENGTH and network.targets[lane] not in pose.vertices:
            state, onward = on_lane(pose, place), network.heading_on(place)
            has_set_off = state.heading is not None and abs(wrap(state.heading - onward)) < ALIGNED
            # Askew, and facing much as a lane arrives, it may have overshot instead.
            has_set_off &= not (state.turn and any(pose.deviation(a) < STEERABLE for a in arrivals))
            if has_set_off or network.sources[lane] not in pose.vertices:
                states.append(state)
    return states


def on_a_lane(pose: PoseMatch, way_out: Container[int]) -> list[State]:
    """Between vertices it carries on as it faces, along any open lane that it is on.

    It turns round only if no such lane runs its way, or `allow_turning_round` is set. With
    `drive_off_closed_edges` it may go on along a closed lane, and else it has its `way_out`.
    """
    network, settings = pose.network, pose.settings
    may_turn = not pose.faced or settings.allow_turning_round
    places = _open(pose, pose.lanes if may_turn else pose.faced)
    if settings.drive_off_closed_edges:
        # An open lane to back out by does not take away the way forward.
        forward = [place for place in pose.faced if not network.backward[place.lane]]
        own = forward if _open(pose, pose.faced) else pose.faced or pose.against
        places += [] if _open(pose, own) else own
    else:
        places += [place for place in pose.lanes if network.edges[place.lane] in way_out]
    return [on_lane(pose, place) for place in dict.fromkeys(places)]


def off_the_lanes(pose: PoseMatch) -> list[State]:
    """It joins the nearest open lane. These states are where its straight leg may end.

    The heading rules out no lane here, as it changes while the AGV turns to its leg.
    """
    network = pose.network
    feet = pose.snapper.lanes_in_reach(pose.point, 'start', StartOutsideMapError)
    if not (feet := [foot for foot in feet if foot.place.lane not in network.closed]):
        return []
    this_side = nearer_end(network, feet[0].place)
    near = pose.snapper.index.vertices_near(network.roadmap.position(this_side), pose.tolerance)
    far_side = set(near) - {this_side} if are_separated(network, near, by_delay_too=True) else ()
    farthest = feet[0].distance + pose.tolerance + ZERO_LENGTH
    joins = [on_lane(pose, foot.place) for foot in feet if foot.distance <= farthest]
    return [join for join in joins if join.vertex not in far_side]


def places_passed(pose: PoseMatch, goal: Spot | None) -> dict[LanePoint, int | None]:
    """Return the places straight behind it by up to `overshoot_tolerance`, with their vertices."""
    network, reach, foot = pose.network, pose.settings.overshoot_tolerance + ROUNDING, pose.foot
    followed = [place for place in pose.faced if pose.deviation(place) < STEERABLE]

    def is_passed(place: LanePoint) -> bool:
        past, aside = beyond(network, place, foot)
        if not aside <= pose.tolerance < past <= reach or place.lane in network.table.undrivable:
            return False
        # A lane that leads there has its own limits and rules, and is the only way.
        return all(beyond(network, own, network.point_on(place))[0] <= aside for own in followed)

    passed: dict[LanePoint, int | None] = dict.fromkeys(filter(is_passed, goal[1] if goal else ()))
    near = pose.snapper.index.vertices_near(foot, reach)
    is_cut_off = pose.lanes and are_separated(network, near, by_delay_too=True)
    for vertex in near:
        ends = [] if is_cut_off else map(network.end_of, network.lanes_into[vertex])
        starts = [LanePoint(lane, 0.0) for lane, _ in pose.lanes if network.sources[lane] == vertex]
        passed |= dict.fromkeys([*filter(is_passed, ends)] or filter(is_passed, starts), vertex)
    return passed


def after_overshooting(pose: PoseMatch, goal: Spot | None, motion: MovingStart) -> Iterator[State]:
    """A stop that runs long never changes the route. It backs up straight if it can.

    It may also turn round on a two-way lane. If it cannot back up to a vertex, it turns where it
    stands: toward the lane that it missed, or round and back to the vertex.
    """
    network, can_reverse = pose.network, bool(pose.network.vehicle.max_reverse_speed)
    for place, vertex in places_passed(pose, goal).items():
        lane, travel, there = place.lane, network.travel_on(place), network.arriving_at(place)
        if vertex is not None and not place.offset:
            there = network.standing_at(vertex, None)
        for own in () if pose.vertices else _open(pose, pose.against):
            yield motion.applied_to(on_lane(pose, own), there.point)
        # From its lane, or from that lane's extension, so that noise makes no turns.
        (x, y), past = there.point, beyond(network, place, pose.point)[0]
        point = (
            pose.foot if pose.lanes else (x + past * math.cos(travel), y + past * math.sin(travel))
        )
        room = network.rooms.on(pose.lanes[0]) if pose.lanes else network.rooms.near(point)
        here = State(0.0, point, pose.yaw_on((*pose.faced, place)[0]), room)
        back = motion.applied_to(steered(pose, here, network.heading_on(place)), there.point)

        turns_off = (
            vertex is not None and not can_reverse and not (goal and vertex in goal.vertices)
        )
        if can_reverse and (vertex is not None or lane not in network.closed):
            backward = not network.backward[lane]
            limit = min(
                network.limits[lane], network.vehicle.max_reverse_speed if backward else math.inf
            )
            yield network.drive_straight(back, there, limit, backward)
        elif turns_off:
            yield network.drive_straight(back, there, network.limits[lane], backward=False)
            here = motion.applied_to(here._replace(vertex=vertex), there.point)
            own_lanes = {own.lane for own in pose.lanes}
            for onward in set(network.exits(there)) - own_lanes:
                room = here.room & network.room_onto(there, onward)
                yield from _merging(pose, here._replace(room=room), LanePoint(onward, 0.0))


def beside_a_lane(pose: PoseMatch, here: State) -> Iterator[State]:
    """Off the lanes but heading along one, it merges, if it is rolling or has just turned off."""
    for _, place, overshoot in pose.snapper.index.lanes_near(
        pose.point, pose.settings.max_tracking_error
    ):
        is_under_way = pose.is_rolling or place.offset <= pose.settings.overshoot_tolerance
        is_along = pose.yaw is not None and pose.deviation(place) < STEERABLE and not overshoot
        if is_under_way and is_along and place.lane not in pose.network.closed:
            yield from _merging(pose, here, place)


def _merging(pose: PoseMatch, here: State, place: LanePoint) -> Iterator[State]:
    """Yield it having met a straight lane at so fine an angle that it need not stop there."""
    network, lane = pose.network, place.lane
    past, aside = beyond(network, place, here.point)
    if lane not in network.curves and not network.backward[lane] and aside > pose.tolerance:
        offset = min(place.offset + max(past, 0.0) + aside / _MERGING, network.lengths[lane])
        there, limit = (
            network.arriving_at(LanePoint(lane, offset)),
            network.lengths[lane] / network.times[lane],
        )
        if pose.is_rolling and pose.deviation(place) < STEERABLE:
            here = here._replace(heading=None)
        yield network.drive_straight(here, there, limit, backward=False)._replace(lane=lane)


def at_a_place(pose: PoseMatch, place: LanePoint) -> list[State]:
    """Near a goal in mid-lane it counts as there."""
    state = on_lane(pose, place)._replace(onward=None)
    return [state, state._replace(time=0.0, heading=pose.yaw_on(place), turn=0.0, turn_time=0.0)]


def on_lane(pose: PoseMatch, place: LanePoint) -> State:
    """Return the AGV with its lane chosen, or at the vertex if the place is an end of the lane."""
    network, yaw = pose.network, pose.yaw_on(place)
    if not ZERO_LENGTH <= place.offset <= network.lengths[place.lane] - ZERO_LENGTH:
        return network.standing_at(nearer_end(network, place), yaw)
    state = State(0.0, network.point_on(place), yaw, network.rooms.on(place), onward=place)
    return steered(pose, state, pose.steers_to(place))


def steered(pose: PoseMatch, state: State, heading: float, room: Room = FREE) -> State:
    """Where it may not turn to a heading, it steers out a small error, in a turn's time."""
    if state.heading is None or (state.room & room).turn_to_drive_off(state.heading, heading) != 0:
        return state
    turned = pose.network.turn_to(state._replace(room=FREE), heading)
    return state._replace(
        time=turned.time, heading=heading, turn=turned.turn, turn_time=turned.time
    )


def _standing_at(pose: PoseMatch, vertex: int) -> list[State]:
    """Return it under the rule of the lane that it came by, as it stands and having steered."""
    network, rooms, yaw = pose.network, pose.network.rooms, pose.yaw_at(vertex)
    state = network.standing_at(vertex, yaw)
    if yaw is None or network.turns_freely[vertex]:
        return [state]
    arrivals = [(network.end_headings[e], rooms.after[e]) for e in network.lanes_into[vertex]]
    # In mid-pivot, only its route knows that lane. Else it may be any that lets it turn.
    aligned = [room for heading, room in arrivals if abs(wrap(heading - yaw)) < ALIGNED]
    possible = aligned or [room for _, room in arrivals if room != NO_ROOM] or [state.room]
    states = [state._replace(room=r) for r in dict.fromkeys([pose.room] if pose.room else possible)]

    leaving = [lane for lane, _ in pose.faced[:1] if network.sources[lane] == vertex]
    onto_all = FREE
    for lane in network.exits(state):
        onto_all &= rooms.onto[lane]
    for heading, room in arrivals + [(network.headings[e], states[0].room) for e in leaving]:
        # Put down right on the vertex, it makes a pivot that the rule allows, however long.
        is_put_down = math.dist(pose.point, state.point) <= EXACT and room & onto_all != NO_ROOM
        is_pivot = is_put_down and abs(wrap(heading - yaw)) >= ALIGNED
        if not (pose.is_rolling or is_pivot):
            steering = steered(pose, state._replace(room=room), heading, onto_all)
            states += [steering] * bool(steering.turn)
    return states


def _open(pose: PoseMatch, places: Iterable[LanePoint]) -> list[LanePoint]:
    return [place for place in places if place.lane not in pose.network.closed]
