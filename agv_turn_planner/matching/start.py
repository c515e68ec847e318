"""The states that a trip may begin with: those of every start rule that applies."""

import math

from ..common.geometry import Point
from ..errors import StartOutsideMapError
from ..motion.momentum import AT_REST, moving_start
from ..roadmap import Pivot
from ..search.network import Network
from ..search.states import Spot, State
from ..snapping import Place
from . import overshoot, start_rules
from .pose_match import PoseMatch, match_pose
from .snapper import Snapper

_ON_THE_ROADMAP = (
    start_rules.at_a_vertex,
    start_rules.steering_through_a_vertex,
    start_rules.facing_an_exit,
    start_rules.leaving_a_vertex,
    start_rules.on_a_lane,
    start_rules.on_a_closed_edge,
    start_rules.facing_against_a_lane,
    overshoot.past_a_vertex,
)


class Start:
    """The start of one request. Raises StartOutsideMapError."""

    def __init__(
        self, network: Network, snapper: Snapper, place: Place, yaw: float | None, speed: float
    ) -> None:
        self._network, self._snapper = network, snapper
        self._speed = speed if network.ramps else 0.0
        self._pose: PoseMatch | None = None
        self._joins: list[State] = []  # the ends of straight legs to the roadmap
        if isinstance(place, str):
            vertices = network.roadmap.find_vertices(place)
            self._states = [network.standing_at(vertex, yaw) for vertex in vertices]
        else:
            snapper.check_in_range(place, 'start', StartOutsideMapError)
            self._pose = pose = match_pose(network, snapper, place, yaw, self._speed)
            self._states = [state for rule in _ON_THE_ROADMAP for state in rule(pose)]
            self._joins = start_rules.off_the_lanes(pose)

    def widened(self, spot: Spot, asked: Place) -> Spot:
        """Return the spot, and the AGV's own place too if it stands where the request said.

        Or a rough goal that has moved to the vertex behind the AGV would cost it a lap.
        """
        pose, tolerance = self._pose, self._snapper.settings.position_tolerance
        if not pose or isinstance(asked, str) or not spot.vertices:
            return spot
        if all(math.dist(asked, point) > tolerance for point in pose.points):
            return spot
        own = {place.lane for place in pose.lanes}
        states = [s for s in self._states if not s.onward or s.onward.lane in own] + self._joins
        places = [state.onward for state in states if state.onward]
        reached = {state.vertex for state in states}
        reached |= {self._network.targets[place.lane] for place in places}
        if not reached.isdisjoint(spot.vertices):
            return spot
        return spot._replace(lane_points=(*spot.lane_points, *places))

    def still_ahead(self, vias: list[tuple[Spot, Place]]) -> list[Spot]:
        """Return the via points from the first that the AGV is neither at nor just past."""
        pose = self._pose
        overshot = overshoot.overshot_vertices(pose) if pose and vias else {}
        for passed, (spot, asked) in enumerate(vias):
            spot = self.widened(spot, asked)
            is_there = pose and start_rules.at_a_place(pose, spot, pose.points)
            if not is_there and overshot.keys().isdisjoint(spot.vertices):
                return [spot, *(later for later, _ in vias[passed + 1 :])]
        return []

    def states(self, goal: Spot | None, *, can_always_brake: bool) -> list[State]:
        """Return the states. `goal` is None while via points are still to come."""
        network, pose = self._network, self._pose
        states, joins = self._states, self._joins
        ways_back: list[overshoot.WayBack] = []
        if pose and goal:
            points = pose.points + [state.point for state in joins]
            arrived = start_rules.at_a_place(pose, goal, points)
            if pose.vertices or pose.lanes:
                # A goal at a vertex is covered, by a state that knows the rules there.
                covered = any(state.vertex is not None and not state.onward for state in states)
                states = states + [s for s in arrived if s.vertex is None or not covered]
            else:
                joins = joins + arrived
            turned, ways_back = overshoot.past_the_goal(pose, goal)
            states = states + turned

        def moving(state: State) -> State:
            return self._with_momentum(state, can_always_brake) if network.ramps else state

        states = list(map(moving, states))
        if pose and joins:
            here, top_speed = (
                moving(State(0.0, pose.point, pose.yaw, Pivot.ANY)),
                network.vehicle.max_speed,
            )
            states += [network.drive_straight(here, j, top_speed, backward=False) for j in joins]
        for start, there, limit, backward in ways_back:
            states.append(network.drive_straight(moving(start), there, limit, backward=backward))
        return [state for state in states if state.time < math.inf]

    def _with_momentum(self, state: State, can_always_brake: bool) -> State:
        """Give the AGV's speed to a state, and to the states that lead to it."""
        network, vehicle, speed = self._network, self._network.vehicle, self._speed
        assert network.ramps
        if state.previous:  # it has steered, or crossed a link
            before = self._with_momentum(state.previous, can_always_brake)
            momentum, time = before.momentum, state.time - state.previous.time + before.time
            if momentum and vehicle.is_pivot(state.turn):
                momentum, time = AT_REST, time + momentum.stop_time
            return state._replace(time=time, momentum=momentum, previous=before)

        limit = (speed < 0 and vehicle.max_reverse_speed) or vehicle.max_speed
        own = [state.onward] if state.onward and state.vertex is None else []
        places = own or (self._pose.faced if self._pose else [])
        lanes = [p.lane for p in places if network.backward[p.lane] == (speed < 0)]
        limit = max((network.limits[lane] for lane in lanes), default=limit)
        room = self._snapper.settings.position_tolerance + self._distance_ahead(state.point)
        momentum = moving_start(speed, limit, math.inf if can_always_brake else room, network.ramps)
        return state._replace(momentum=momentum)

    def _distance_ahead(self, point: Point) -> float:
        """Return how far the AGV has still to go to a point at which it counts as being."""
        pose = self._pose
        if not pose or pose.yaw is None:
            return 0.0
        dx, dy = point[0] - pose.point[0], point[1] - pose.point[1]
        ahead = dx * math.cos(pose.yaw) + dy * math.sin(pose.yaw)
        return max(0.0, ahead if self._speed > 0 else -ahead)
