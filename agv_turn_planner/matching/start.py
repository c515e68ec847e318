"""The start of one request: the states that its trip may begin with, and what lies ahead."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..common.geometry import wrap
from ..motion.room import STEERABLE
from ..search.network import Network
from ..search.replanning import basis_of
from ..search.states import LanePoint, Spot, State
from ..search.trip import going_back
from ..snapping import EXACT
from . import start_rules as rules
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
        self._joins = (
            rules.off_the_lanes(pose) if pose and not (pose.vertices or pose.lanes) else []
        )
        self.way_out: set[int] = set()  # the edges by which it may leave a closed one
        if pose and not pose.vertices and not snapper.settings.drive_off_closed_edges:
            self.way_out = self._way_out(pose)
        self.vias = self._vias_ahead()
        self.goal = request.goal.spot if self.vias else self._widened(request.goal)
        self.states = self._states(self._motion)

    def last_resorts(self) -> Iterator[list[State]]:
        """Yield other states, for a moving AGV that no route lets brake in time."""
        network, pose, motion = self._network, self._pose, self._motion
        if pose and motion.speed and not motion.settings.drive_off_closed_edges:
            # It cannot help rolling on along a closed lane, and comes back from where it stops.
            ahead = [motion.applied_to(rules.on_lane(pose, place)) for place in pose.faced]
            states = []
            for stop in (end for each in ahead for end in motion.braked(each, past_vertices=True)):
                if stop.lane in network.closed:
                    places = [
                        p for p in self._under(stop) if p.lane not in network.table.undrivable
                    ]
                    states += going_back(network, stop, places, may_turn_round=True)
            self.way_out |= {network.edges[state.onward.lane] for state in states if state.onward}
            yield states
        if motion.speed:  # The stop is planned all the same.
            yield self._states(replace(motion, must_brake=False))

    def _match(self, speed: float) -> PoseMatch | None:
        network, request, point = self._network, self._request, self._request.start
        if isinstance(point, str):
            return None
        off_the_lanes = PoseMatch(network, self._snapper, point, request.start_yaw, speed)
        pose = replace(off_the_lanes).match(request.progress)
        aside, goal = math.dist(point, pose.foot), request.goal.spot
        if aside <= pose.tolerance or pose.is_rolling or request.vias:
            return pose
        # Too near its goal to steer onto its lane, it needs a leg, if there is room for one.
        points = [*map(network.roadmap.position, goal.vertices), *map(network.point_on, goal[1])]
        is_near = any(math.dist(pose.foot, p) * math.tan(STEERABLE) < aside for p in points)
        is_there = self._is_asked_for(request.goal, point)
        has_room = network.rooms.on(pose.lanes[0]).is_free
        return off_the_lanes if is_near and has_room and not is_there else pose

    def _states(self, motion: MovingStart) -> list[State]:
        network, pose, request = self._network, self._pose, self._request
        goal = None if self.vias else self.goal
        if not pose:
            assert isinstance(request.start, str)
            vertices = network.roadmap.find_vertices(request.start)
            found = [network.standing_at(vertex, request.start_yaw) for vertex in vertices]
        else:
            found = (
                rules.at_a_vertex(pose) if pose.vertices else rules.on_a_lane(pose, self.way_out)
            )
        states = list(map(motion.applied_to, found))

        may_turn = motion.settings.allow_turning_round
        if may_turn or network.table.has_reversing:
            for stop in [stop for state in states for stop in motion.braked(state)]:
                places = [place for place in self._under(stop) if place.lane not in network.closed]
                states += going_back(network, stop, places, may_turn)
        if pose:
            states += rules.after_overshooting(pose, goal, motion)
            states += self._at_the_goal(pose, goal, motion)
        return [state for state in states if state.time < math.inf]

    def _at_the_goal(self, pose: PoseMatch, goal: Spot | None, motion: MovingStart) -> list[State]:
        """Return the AGV at a goal that is near enough, and at the end of each leg to the lanes."""
        network, places = self._network, goal.lane_points if goal else ()
        if not self._joins:
            places = tuple(place for place in places if pose.is_at(network.point_on(place)))
            return [motion.applied_to(s) for place in places for s in rules.at_a_place(pose, place)]
        ends = [network.standing_at(vertex, None) for vertex in (goal.vertices if goal else ())]
        ends += [network.arriving_at(place)._replace(onward=None) for place in places]
        near = [pose.point, *(join.point for join in self._joins)]
        ends = [e for e in ends if any(math.dist(e.point, p) <= pose.tolerance for p in near)]
        here = motion.applied_to(State(0.0, pose.point, pose.yaw, network.rooms.near(pose.point)))
        limit = network.vehicle.max_speed
        legs = [network.drive_straight(here, end, limit, False) for end in self._joins + ends]
        return [*legs, *rules.beside_a_lane(pose, here)]

    def _way_out(self, pose: PoseMatch) -> set[int]:
        """On a closed lane, it leaves by the way that it came, even if that is closed too.

        Once it has begun to turn round, only its route knows which way that is.
        """
        network, progress = self._network, self._request.progress
        edges = {network.edges[place.lane] for place in pose.lanes}
        if known := edges & basis_of(progress and progress.route).way_out:
            return known
        if pose.yaw is None or any(
            p.lane not in network.closed for p in pose.faced or pose.against
        ):
            return set()
        came = pose.yaw + math.pi * (pose.speed < 0 if pose.is_rolling else self._was_backing())
        back = [p for p in pose.lanes if abs(wrap(network.travel_on(p) - came)) > math.pi / 2]
        is_open = any(place.lane not in network.closed for place in pose.against)
        return {network.edges[p.lane] for p in (pose.against if is_open else back)}

    def _was_backing(self) -> bool:
        progress = self._request.progress
        return bool(progress and progress.drive and progress.drive.is_backward)

    def _vias_ahead(self) -> list[Spot]:
        """Return the via points from the first that the AGV is neither at nor just past."""
        network, pose, vias = self._network, self._pose, self._request.vias
        passed = set(rules.places_passed(pose, None).values()) if pose and vias else set()
        for number, via in enumerate(vias, 1):
            spot = self._widened(via)
            points = [*map(network.roadmap.position, spot[0]), *map(network.point_on, spot[1])]
            if not (pose and any(map(pose.is_at, points))) and passed.isdisjoint(spot.vertices):
                return [spot, *(later.spot for later in vias[number:])]
        return []

    def _widened(self, target: Target) -> Spot:
        """Return its spot, and the AGV's own place too if it stands where the request said.

        Or a rough goal that has moved to the vertex behind the AGV would cost it a lap.
        """
        pose, spot = self._pose, target.spot
        if not (pose and spot.vertices and not isinstance(target.place, str)):
            return spot
        places = (pose.faced or pose.against) + [join.onward for join in self._joins if join.onward]
        reached = {*pose.vertices, *(join.vertex for join in self._joins)}
        reached |= {self._network.targets[place.lane] for place in places}
        if pose.is_at(target.place) and reached.isdisjoint(spot.vertices):
            return spot._replace(lane_points=(*spot.lane_points, *places))
        return spot

    def _is_asked_for(self, target: Target, point: tuple[float, float]) -> bool:
        tolerance = self._snapper.settings.position_tolerance
        return not isinstance(target.place, str) and math.dist(target.place, point) <= tolerance

    def _under(self, state: State) -> list[LanePoint]:
        return [foot.place for foot in self._snapper.index.lanes_near(state.point, EXACT)]
