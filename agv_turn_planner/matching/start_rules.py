"""The rules that say where a trip may begin, for an AGV that has been matched to the roadmap.

Each returns the states that its case allows. The search takes the fastest of them all.
"""

import math
from collections.abc import Container, Iterator

from ..common.geometry import ZERO_LENGTH, wrap
from ..errors import StartOutsideMapError
from ..motion.room import FREE, NO_ROOM, STEERABLE, Room
from ..progress import Progress
from ..search.replanning import basis_of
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
    for place in pose.open(pose.faced):
        state, onward = on_lane(pose, place), network.heading_on(place)
        if state.onward and network.targets[place.lane] not in pose.vertices:
            has_set_off = state.heading is not None and abs(wrap(state.heading - onward)) < ALIGNED
            # Askew, and facing much as a lane arrives, it may have overshot instead.
            if abs(state.turn) >= ALIGNED and any(pose.deviation(a) < STEERABLE for a in arrivals):
                has_set_off = False
            if has_set_off or network.sources[place.lane] not in pose.vertices:
                states.append(state)
    return states


def on_a_lane(pose: PoseMatch, out: Container[int]) -> list[State]:
    """Between vertices it carries on as it faces, along any open lane that it is on.

    It turns round only if no such lane runs its way, the body does not fit ahead, or
    `allow_turning_round` is set. With `drive_off_closed_edges` it may go on along a closed lane,
    and else it has its way `out`.
    """
    network, settings = pose.network, pose.settings
    may_turn = not pose.faced or settings.allow_turning_round or pose.faces_a_pinch
    places = pose.open(pose.lanes if may_turn else pose.faced)
    if settings.drive_off_closed_edges:
        # An open lane to back out by does not take away the way forward.
        forward = [place for place in pose.faced if not network.backward[place.lane]]
        own = forward if pose.open(pose.faced) else pose.faced or pose.against
        places += [] if pose.open(own) else own
    else:
        places += [place for place in pose.lanes if network.edges[place.lane] in out]
    return [on_lane(pose, place) for place in dict.fromkeys(places)]


def way_out(pose: PoseMatch, progress: Progress | None) -> set[int]:
    """Return the edges by which it leaves a closed lane the way that it came, closed or not.

    Once it has begun to turn round, only its route knows which way that is.
    """
    network = pose.network
    if pose.vertices or pose.settings.drive_off_closed_edges:
        return set()
    edges = {network.edges[lane] for lane, _ in pose.lanes}
    known = edges & basis_of(progress.route if progress else None).way_out
    if known or pose.yaw is None or not pose.faced or pose.open(pose.faced):
        return known
    was_backing = progress.drive.is_backward if progress and progress.drive else pose.speed < 0
    came = pose.yaw + math.pi * was_backing
    return {network.edges[p.lane] for p in pose.lanes if math.cos(network.travel_on(p) - came) < 0}


def at_the_goal(pose: PoseMatch, goal: Spot) -> Iterator[State]:
    """Near a goal in mid-lane it counts as there, as it stands or having steered."""
    for place in goal.lane_points if pose.vertices or pose.lanes else ():
        if pose.is_at(point := pose.network.point_on(place)):
            state = State(0.0, point, pose.yaw_on(place), pose.network.rooms.on(place))
            state = pose.between_walls(state)
            yield from (state, steered(pose, state, pose.steers_to(place)))


def places_to_join(pose: PoseMatch) -> list[State]:
    """Off the roadmap it joins the nearest open lane. Return where its straight leg may end.

    The heading rules out no lane here, as it changes while the AGV turns to its leg.
    """
    if pose.vertices or pose.lanes:
        return []
    network = pose.network
    feet = pose.snapper.lanes_in_reach(pose.point, 'start', StartOutsideMapError)
    feet, here = [foot for foot in feet if foot.place.lane not in network.closed], pose.as_it_stands
    while feet and not network.fit.clears_leg(here, network.point_on(feet[0].place), False):
        del feet[0]  # a wall hides it
    if not feet:
        return []
    this_side = nearer_end(network, feet[0].place)
    near = pose.snapper.index.vertices_near(network.roadmap.position(this_side), pose.tolerance)
    far_side = set(near) - {this_side} if are_separated(network, near, by_delay_too=True) else ()
    farthest = feet[0].distance + pose.tolerance + ZERO_LENGTH
    joins = [on_lane(pose, foot.place) for foot in feet if foot.distance <= farthest]
    return [join for join in joins if join.vertex not in far_side]


def off_the_lanes(
    pose: PoseMatch, joins: list[State], goal: Spot, motion: MovingStart
) -> Iterator[State]:
    """It drives straight to a join, or to a goal beside one, or merges into the lane it missed."""
    if not joins:
        return
    network, reach = pose.network, pose.settings.overshoot_tolerance
    here = motion.applied_to(pose.as_it_stands)
    goals = [network.standing_at(vertex, None) for vertex in goal.vertices]
    for end in (*joins, *goals, *map(network.arriving_at, goal.lane_points)):
        if any(math.dist(end.point, join.point) <= pose.tolerance for join in joins):
            yield network.drive_straight(here, end, network.vehicle.max_speed, backward=False)
    for place in pose.open(foot.place for foot in pose.snapper.index.lanes_near(pose.point, reach)):
        if 0 < place.offset <= reach and pose.yaw is not None and pose.deviation(place) < STEERABLE:
            yield from merging(
                pose, here._replace(heading=None) if pose.is_rolling else here, *place
            )


def on_a_leg(pose: PoseMatch, progress: Progress, motion: MovingStart) -> Iterator[State]:
    """On a straight leg of its route it may finish that, whatever else its pose now fits."""
    network, route, (x, y, heading) = pose.network, progress.route, progress.pose
    index = (progress if progress.drive else progress.next()).on_segment[0]
    end, segment = route.waypoints[index], route.segments[index]
    limit = min(segment.speed_limit, network.vehicle.top_speed(segment.backward))
    is_on_it = math.dist((x, y), pose.point) <= pose.tolerance < math.dist((x, y), end[1:3])
    if not (end.edge is None and is_on_it and limit and pose.yaw is not None):
        return
    here = State(0.0, (x, y), heading if pose.is_rolling else pose.yaw, progress.room)
    here = motion.applied_to(steered(pose, here, heading))
    if end.vertex in network.roadmap.index:
        ends = [network.standing_at(network.roadmap.index[end.vertex], None)]
    else:
        feet = pose.snapper.index.lanes_near(end[1:3], EXACT)
        ends = [network.arriving_at(place) for place in pose.open(foot.place for foot in feet)]
    for there in (each for each in ends if math.dist(each.point, end[1:3]) <= EXACT):
        yield network.drive_straight(
            here, there._replace(room=route.rooms[index]), limit, segment.backward
        )


def merging(pose: PoseMatch, here: State, lane: int, offset: float) -> Iterator[State]:
    """Yield it having met a straight lane at so fine an angle that it need not stop there."""
    network, length = pose.network, pose.network.lengths[lane]
    aside = beyond(network, LanePoint(lane, offset), here.point)[1]
    if lane not in network.curves and not network.backward[lane] and aside > pose.tolerance:
        there = network.arriving_at(LanePoint(lane, min(offset + aside / _MERGING, length)))
        leg = network.drive_straight(here, there, length / network.times[lane], backward=False)
        yield leg._replace(lane=lane)


def on_lane(pose: PoseMatch, place: LanePoint) -> State:
    """Return the AGV with its lane chosen, or at the vertex if the place is an end of the lane."""
    network, yaw = pose.network, pose.yaw_on(place)
    if not ZERO_LENGTH <= place.offset <= network.lengths[place.lane] - ZERO_LENGTH:
        return pose.between_walls(network.standing_at(nearer_end(network, place), yaw))
    state = State(0.0, network.point_on(place), yaw, network.rooms.on(place), onward=place)
    return steered(pose, pose.between_walls(state), pose.steers_to(place))


def steered(pose: PoseMatch, state: State, heading: float, room: Room = FREE) -> State:
    """Where it may not turn to a heading, it steers out a small error, in a turn's time."""
    if state.heading is None or (state.room & room).turn_to_drive_off(state.heading, heading) != 0:
        return state
    if state.room.barred:  # steering may use up the padding, and no more
        walls = pose.network.fit.unpadded.room(state.point, state.heading)
        if not walls.clears(state.heading, wrap(heading - state.heading)):
            return state
    turned = pose.network.turn_to(state._replace(room=FREE), heading)
    time, turn = turned.time, turned.turn
    return state._replace(time=time, heading=heading, turn=turn, turn_time=time)


def _standing_at(pose: PoseMatch, vertex: int) -> list[State]:
    """Return it under the rule of the lane that it came by, as it stands and having steered."""
    network, rooms, yaw = pose.network, pose.network.rooms, pose.yaw_at(vertex)
    state = pose.between_walls(network.standing_at(vertex, yaw))
    if yaw is None or network.turns_freely[vertex]:
        return [state]
    arrivals = [
        (network.end_headings[e], network.rules.after[e]) for e in network.lanes_into[vertex]
    ]
    # In mid-pivot, only its route knows that lane. Else it may be any that lets it turn.
    aligned = [room for heading, room in arrivals if abs(wrap(heading - yaw)) < ALIGNED]
    possible = aligned or [room for _, room in arrivals if room != NO_ROOM] or [state.room]
    possible = [room.between(state.room) for room in ([pose.room] if pose.room else possible)]
    states = [state._replace(room=room) for room in dict.fromkeys(possible)]

    leaving = [lane for lane, _ in pose.faced[:1] if network.sources[lane] == vertex]
    onto_all = FREE
    for lane in network.exits(state):
        onto_all &= rooms.onto[lane]
    for heading, room in arrivals + [(network.headings[e], states[0].room) for e in leaving]:
        # Put down right on the vertex, it makes a pivot that the rule allows, however long.
        is_put_down = math.dist(pose.point, state.point) <= EXACT and room & onto_all != NO_ROOM
        is_pivot = is_put_down and abs(wrap(heading - yaw)) >= ALIGNED
        if not (pose.is_rolling or is_pivot):
            steering = steered(
                pose, state._replace(room=room.between(state.room)), heading, onto_all
            )
            states += [steering] if steering.turn else []
    return states
