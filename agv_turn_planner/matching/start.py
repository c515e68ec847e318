"""The start of one request: the states that its trip may begin with, and what lies ahead."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..motion.room import NO_ROOM, STEERABLE
from ..search.network import Network
from ..search.states import Spot, State
from ..search.trip import going_back
from ..snapping import EXACT
from . import overshoot, start_rules
from .driving_clear import can_set_off, driving_clear
from .moving_start import MovingStart
from .pose_match import PoseMatch
from .request import Request, Target
from .snapper import Snapper


class Start:
    """Has the `states`, the `vias` still to pass and the `goal`. Raises StartOutsideMapError."""

    def __init__(self, network: Network, snapper: Snapper, request: Request) -> None:
        self._network, self._snapper, self._request = network, snapper, request
        speed = request.start_speed if network.ramps else 0.0
        self._pose = pose = self._match(speed)
        self._motion = MovingStart(network, snapper.settings, speed, pose, request.progress)
        self._joins = start_rules.places_to_join(pose) if pose else []
        self.way_out = start_rules.way_out(pose, request.progress) if pose else set()
        self.vias = self._vias_ahead()
        self.goal = request.goal.spot if self.vias else self._widened(request.goal)
        self.states, self.held = self._states(self._motion), self._motion.held

    def last_resorts(self) -> Iterator[list[State]]:
        """Yield other states, for an AGV that no route lets brake in time, or turn where it is."""
        network, pose, motion, states = self._network, self._pose, self._motion, self.states
        if pose and motion.speed and not pose.settings.drive_off_closed_edges:
            # It cannot help rolling on along a closed lane, and comes back from where it stops.
            rolling = [motion.applied_to(start_rules.on_lane(pose, p)) for p in pose.faced]
            stops = [s for s in motion.braked(rolling, far=True) if s.lane in pose.network.closed]
            back = self._back_from(stops, network.table.undrivable, may_turn=True)
            self.way_out |= {network.edges[s.onward.lane] for s in back if s.onward}
            yield back
        if motion.speed:
            # The stop is planned all the same, with the full time to brake. The first waypoint's
            # `drive_time` holds the excess, which a trajectory shows as speed shed on the spot.
            yield (states := self._states(motion := replace(motion, must_brake=False)))
        if not network.fit.binds or any(can_set_off(network, state) for state in states):
            return
        if pose:
            yield driving_clear(pose, motion)
        elif len(states) == 1:  # Only a pose is steered, or driven clear.
            placed = Start(network, self._snapper, self._request._replace(start=states[0].point))
            yield from (placed.states, *placed.last_resorts())

    def _match(self, speed: float) -> PoseMatch | None:
        network, request, point = self._network, self._request, self._request.start
        if isinstance(point, str):
            return None
        off_the_lanes = PoseMatch(network, self._snapper, point, request.start_yaw, speed)
        pose = replace(off_the_lanes).match(request.progress)
        aside, asked = math.dist(point, pose.foot), request.goal.place
        if aside <= pose.tolerance or pose.is_rolling or request.vias:
            return pose
        # Too near its goal to steer onto its lane, it needs a leg, if there is room for one.
        to_go = min(math.dist(pose.foot, each) for each in network.points_of(request.goal.spot))
        is_there = not isinstance(asked, str) and math.dist(asked, point) <= pose.tolerance
        needs_leg = to_go * math.tan(STEERABLE) < aside and not is_there
        return off_the_lanes if needs_leg and network.rooms.on(pose.lanes[0]) != NO_ROOM else pose

    def _states(self, motion: MovingStart) -> list[State]:
        network, pose, request = self._network, self._pose, self._request
        goal = Spot(()) if self.vias else self.goal
        if not pose:
            vertices = network.roadmap.find_vertices(str(request.start))
            vertices = [v for v in vertices if network.roadmap.level_of(v) == request.start_level]
            states = [network.standing_at(vertex, request.start_yaw) for vertex in vertices]
        elif pose.vertices:
            states = start_rules.at_a_vertex(pose)
        else:
            states = start_rules.on_a_lane(pose, self.way_out)
        states = list(map(motion.applied_to, states))
        may_turn = motion.settings.allow_turning_round or bool(pose and pose.faces_a_pinch)
        if may_turn or network.table.has_reversing:
            states += self._back_from(motion.braked(states), network.closed, may_turn=may_turn)
        if pose:
            states += overshoot.ways_back(pose, goal, motion)
            states += map(motion.applied_to, start_rules.at_the_goal(pose, goal))
            states += start_rules.off_the_lanes(pose, self._joins, goal, motion)
        if pose and request.progress:
            states += start_rules.on_a_leg(pose, request.progress, motion)
        return [state for state in states if state.time < math.inf]

    def _back_from(
        self, stops: list[State], shut: frozenset[int], *, may_turn: bool
    ) -> list[State]:
        states = []
        for stop in stops:
            feet = self._snapper.index.lanes_near(stop.point, EXACT)
            places = (foot.place for foot in feet if foot.place.lane not in shut)
            states += going_back(self._network, stop, places, may_turn)
        return states

    def _vias_ahead(self) -> list[Spot]:
        """Return the via points from the first that the AGV is neither at nor just past."""
        pose, vias = self._pose, self._request.vias
        passed = {*overshoot.places_passed(pose, Spot(())).values()} if pose and vias else set()
        for number, spot in enumerate(map(self._widened, vias), 1):
            is_there = pose and any(map(pose.is_at, self._network.points_of(spot)))
            if not is_there and passed.isdisjoint(spot.vertices):
                return [spot, *(later.spot for later in vias[number:])]
        return []

    def _widened(self, target: Target) -> Spot:
        """Return its spot, and the AGV's own place too if it stands where the request said.

        Or a rough goal that has moved to the vertex behind the AGV would cost it a lap.
        """
        pose, (_, asked, spot) = self._pose, target
        if not (pose and spot.vertices and not isinstance(asked, str) and pose.is_at(asked)):
            return spot
        places = (pose.faced or pose.against) + [join.onward for join in self._joins if join.onward]
        reached = {*pose.vertices, *(join.vertex for join in self._joins)}
        if reached.union(self._network.targets[lane] for lane, _ in places) & {*spot.vertices}:
            return spot
        return spot._replace(lane_points=(*spot.lane_points, *places))
