"""The states that a trip may begin with.

There are often several, since the AGV may be on several lanes at once. The search takes the
fastest.
"""

import math
from functools import reduce
from operator import and_, or_

from ..common.geometry import ZERO_LENGTH, Point
from ..errors import StartOutsideMapError
from ..roadmap import Pivot
from ..search.network import LanePoint, Network, State
from ..search.trip import Spot
from ..snapping import EXACT, Place
from .lane_index import Foot
from .pose_match import ALIGNED, Bearings, deviation, has_door, nearer_end, take_bearings
from .snapper import Snapper

_STEERING = 0.35  # rad; the most that a controller is taken to wobble about its lane


class Departure:
    """The start of one request. Raises StartOutsideMapError."""

    def __init__(self, network: Network, snapper: Snapper, start: Place, yaw: float | None) -> None:
        self._network = network
        self._snapper = snapper
        self._yaw = yaw
        self._points: list[Point] = []  # where the AGV is, and where else it counts as being
        self._leg_from: Point | None = None
        if isinstance(start, str):
            vertices = network.roadmap.find_vertices(start)
            self._states = [network.standing_at(vertex, yaw) for vertex in vertices]
            return
        snapper.check_in_range(start, 'start', StartOutsideMapError)
        bearings = take_bearings(network, snapper, start, yaw)
        self._points = bearings.points
        if bearings.vertices:
            self._states = self._at_vertices(bearings)
        elif bearings.places or bearings.behind:
            self._states = self._in_mid_lane(bearings)
        else:
            self._leg_from = start
            self._states = self._joins(snapper.lanes_in_reach(start, 'start', StartOutsideMapError))

    def widened(self, spot: Spot, asked: Place) -> Spot:
        """Return the spot, and the AGV's own place too if it stands where the request said.

        Or a rough goal that has moved to the vertex behind the AGV would cost it a lap.
        """
        tolerance = self._snapper.settings.position_tolerance
        if isinstance(asked, str) or all(math.dist(asked, p) > tolerance for p in self._points):
            return spot
        places = [state.onward for state in self._states if state.onward]
        reached = {state.vertex for state in self._states}
        reached |= {self._network.targets[place.lane] for place in places}
        if not spot.vertices or not reached.isdisjoint(spot.vertices):
            return spot
        return Spot(spot.vertices, (*spot.lane_points, *places))

    def still_ahead(self, vias: list[tuple[Spot, Place]]) -> list[Spot]:
        """Return the via points from the first that is not within position_tolerance of the AGV."""
        for passed, (spot, asked) in enumerate(vias):
            spot = self.widened(spot, asked)
            if not self._standing_on(spot, self._points):
                return [spot, *(later for later, _ in vias[passed + 1 :])]
        return []

    def states(self, goal: Spot | None) -> list[State]:
        """Return the states. An AGV within position_tolerance of the `goal` counts as there."""
        states = self._states
        if goal:
            joins = [state.point for state in states] if self._leg_from else []
            # A goal at a vertex is covered, by a state that knows the rules there.
            covered = not self._leg_from and any(state.vertex is not None for state in states)
            arrived = self._standing_on(goal, self._points + joins)
            states = states + [there for there in arrived if there.vertex is None or not covered]
        if self._leg_from:
            return [self._by_straight_leg(self._leg_from, state) for state in states]
        return states

    def _standing_on(self, spot: Spot, points: list[Point]) -> list[State]:
        """Return the AGV put down on each part of a spot that is near one of the points."""
        network, tolerance = self._network, self._snapper.settings.position_tolerance
        parts = [network.standing_at(vertex, self._yaw) for vertex in spot.vertices]
        parts += [State(0.0, network.point_on(p), self._yaw, Pivot.ANY) for p in spot.lane_points]
        return [
            part for part in parts if any(math.dist(part.point, p) <= tolerance for p in points)
        ]

    def _at_vertices(self, bearings: Bearings) -> list[State]:
        """The AGV may also have set off along a lane, or be on one that runs over the vertex."""
        network, vertices = self._network, bearings.vertices
        states = [state for vertex in vertices for state in self._at_vertex(vertex)]
        for place in bearings.places:
            lane, pivot = place.lane, network.vertex_pivots[vertices[0]]
            if network.sources[lane] in vertices:
                if self._yaw is not None and deviation(network, lane, self._yaw) < ALIGNED:
                    pivot &= network.start_pivots[lane]
                elif self._wobbles_off(place):
                    pivot = Pivot.ANY
                else:
                    continue
            is_ahead = self._vertex_at(place) is None and network.targets[lane] not in vertices
            if is_ahead and lane not in network.closed:
                states.append(self._on_lane(place, pivot))
        return states

    def _wobbles_off(self, place: LanePoint) -> bool:
        """Say whether the AGV is steering onto the lane that it has just set off along."""
        network, yaw, vertex = self._network, self._yaw, self._network.sources[place.lane]
        if yaw is None or place.offset <= EXACT or network.turns_freely[vertex]:
            return False
        # Facing much as a lane arrives, it may have overshot instead, and the rules there hold.
        arrivals = (deviation(network, lane, yaw) for lane in network.lanes_into[vertex])
        return deviation(network, place.lane, yaw) < _STEERING < min(arrivals, default=math.pi)

    def _at_vertex(self, vertex: int) -> list[State]:
        """The AGV drove here, so the rule at the end of the lane that it came by holds too."""
        network, yaw = self._network, self._yaw
        state = network.standing_at(vertex, yaw)
        if yaw is None or network.turns_freely[vertex]:
            return [state]
        angles = {lane: deviation(network, lane, yaw) for lane in network.lanes_into[vertex]}
        aligned = [lane for lane, angle in angles.items() if angle < ALIGNED]
        rule = reduce(or_, (network.arrival_pivots[lane] for lane in aligned or angles), 0)
        if aligned or rule:
            state = state._replace(pivot=rule)

        # Steering out a wobble is no pivot. It must neither spin an AGV that is only passing, nor
        # end a trip through a narrow aisle.
        is_passing = not aligned and math.dist(self._points[0], state.point) > EXACT
        exits = network.exits(state)
        is_stuck = all(network.drive(state, lane).time == math.inf for lane in exits)
        onto_all = reduce(and_, (network.start_pivots[lane] for lane in exits), int(Pivot.ANY))
        steering = state._replace(vertex=None, pivot=Pivot.ANY)
        return [state] + [
            network.turn_to(steering, network.headings[lane])._replace(
                vertex=vertex, pivot=network.arrival_pivots[lane]
            )
            for lane, angle in angles.items()
            if network.arrival_pivots[lane] & onto_all != Pivot.ANY
            and 0 < angle < (_STEERING if is_passing or is_stuck else ALIGNED)
        ]

    def _in_mid_lane(self, bearings: Bearings) -> list[State]:
        """It carries on as it faces, and drives off a closed lane only if it has no open one."""
        closed = self._network.closed
        places = bearings.places or bearings.behind
        places = [place for place in places if place.lane not in closed] or places
        if bearings.places and self._snapper.settings.allow_turning_round:
            places = places + [place for place in bearings.behind if place.lane not in closed]
        return [self._joining_at(place) for place in places]

    def _joins(self, feet: list[Foot]) -> list[State]:
        """The heading rules out no lane here, as it changes while the AGV turns to its leg."""
        network, tolerance = self._network, self._snapper.settings.position_tolerance
        feet = [foot for foot in feet if foot.place.lane not in network.closed]
        if not feet:
            return []
        this_side = nearer_end(network, feet[0].place)
        cluster = self._snapper.index.vertices_near(network.roadmap.position(this_side), tolerance)
        beyond = set(cluster) - {this_side} if has_door(network, cluster, slow_too=True) else set()
        farthest = feet[0].distance + tolerance + ZERO_LENGTH
        joins = [self._joining_at(foot.place) for foot in feet if foot.distance <= farthest]
        return [join for join in joins if join.vertex not in beyond]

    def _joining_at(self, place: LanePoint) -> State:
        vertex = self._vertex_at(place)
        if vertex is None:
            return self._on_lane(place, Pivot.ANY)
        return self._network.standing_at(vertex, self._yaw)

    def _on_lane(self, place: LanePoint, pivot: int) -> State:
        return State(0.0, self._network.point_on(place), self._yaw, pivot, onward=place)

    def _vertex_at(self, place: LanePoint) -> int | None:
        """Return the vertex, when the point is one of its lane's ends."""
        if place.offset < ZERO_LENGTH:
            return self._network.sources[place.lane]
        if place.offset > self._network.lengths[place.lane] - ZERO_LENGTH:
            return self._network.targets[place.lane]
        return None

    def _by_straight_leg(self, start: Point, there: State) -> State:
        vehicle = self._network.vehicle
        heading = math.atan2(there.point[1] - start[1], there.point[0] - start[0])
        turn, turn_time = vehicle.turn(self._yaw, heading)
        drive_time = math.dist(start, there.point) / vehicle.max_speed
        return there._replace(
            time=turn_time + drive_time,
            heading=heading,
            previous=State(0.0, start, self._yaw, Pivot.ANY),
            turn=turn,
            turn_time=turn_time,
            drive_time=drive_time,
        )
