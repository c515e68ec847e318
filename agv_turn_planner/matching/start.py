"""The states that a trip may begin with: those of every start rule that applies."""

import math

from ..errors import StartOutsideMapError
from ..roadmap import Pivot
from ..search.network import Network
from ..search.states import Spot, State
from ..snapping import Place
from . import overshoot, start_rules
from .moving_start import MovingStart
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

    def states(self, goal: Spot | None, overrun: float) -> list[State]:
        """Return the states. `goal` is None while via points are still to come.

        A moving AGV is asked for no stop that it would run past by more than `overrun` metres.
        """
        network, pose = self._network, self._pose
        motion = MovingStart(network, self._snapper, pose, self._speed, overrun)
        states, joins = list(map(motion.applied_to, self._states)), self._joins
        states += [braked for state in states for braked in motion.after_braking(state)]
        if pose and goal:
            points = pose.points + [state.point for state in joins]
            arrived = start_rules.at_a_place(pose, goal, points)
            if pose.vertices or pose.lanes:
                # A goal at a vertex is covered, by a state that knows the rules there.
                covered = any(s.vertex is not None and not s.onward for s in self._states)
                states += [motion.applied_to(s) for s in arrived if s.vertex is None or not covered]
            else:
                joins = joins + arrived
            states += overshoot.past_the_goal(pose, goal, motion)
        if pose and joins:
            here = motion.applied_to(State(0.0, pose.point, pose.yaw, Pivot.ANY))
            top_speed = network.vehicle.max_speed
            states += [network.drive_straight(here, j, top_speed, backward=False) for j in joins]
        return [state for state in states if state.time < math.inf]
