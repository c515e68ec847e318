"""Which lanes and vertices a pose is on: by its progress along a route, or by the pose alone."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..common.geometry import PARALLEL, Point, Pose, wrap
from ..motion.room import FREE, NO_ROOM, STEERABLE, Room
from ..progress import Progress
from ..route import Stop
from ..search.network import Network
from ..search.route_builder import lane_of
from ..search.states import LanePoint, State
from ..snapping import ALIGNED, ROLLING, Snapping
from .lane_index import Foot
from .snapper import Snapper

_FOLLOWING = 1.0  # rad; up to here it may be cutting a corner, or steering back to its lane
# An AGV that has just joined a lane stands square to it, give or take, and may go either way.
_SIDEWAYS = math.pi / 2 + ALIGNED
_METRES_PER_RADIAN = 1.0  # weighs the angle to a lane against the distance from it
_AS_GOOD = 0.15  # m; lanes whose misfits are this close cannot be told apart
_NOTICEABLE_DELAY = 0.5  # s


@dataclass
class PoseMatch:
    """What a pose is on. With no vertices and no lanes, it is off the roadmap."""

    network: Network
    snapper: Snapper
    point: Point
    yaw: float | None
    speed: float
    vertices: list[int] = field(default_factory=list)  # within position_tolerance
    faced: list[LanePoint] = field(default_factory=list)  # lanes that it may follow, best first
    against: list[LanePoint] = field(default_factory=list)  # as good, but it faces against them
    is_on_route: bool = False  # the first of `faced` is its route's
    room: Room | None = None  # of the pivot that its route has here

    @property
    def settings(self) -> Snapping:
        """The tolerances."""
        return self.snapper.settings

    @property
    def tolerance(self) -> float:
        """The metres within which it counts as at a place."""
        return self.snapper.settings.position_tolerance

    @property
    def lanes(self) -> list[LanePoint]:
        """All the lanes that it is on, whichever way they run."""
        return self.faced + self.against

    @property
    def foot(self) -> Point:
        """Where it is on the lane that fits best. It steers out what it is beside that."""
        return self.network.point_on(self.lanes[0]) if self.lanes else self.point

    @property
    def is_rolling(self) -> bool:
        """Whether it moves, so that a small error of heading is steered out at no cost."""
        return abs(self.speed) > ROLLING

    @property
    def as_it_stands(self) -> State:
        """The AGV at its own pose, before a straight leg."""
        room = self.network.rooms.near(self.point)
        return self.between_walls(State(0.0, self.point, self.yaw, room))

    @property
    def faces_a_pinch(self) -> bool:
        """Whether a lane that it may follow is too tight somewhere ahead."""
        return any(self.network.fit.is_pinched(*place, math.inf) for place in self.faced)

    def between_walls(self, state: State) -> State:
        """Return it with the room that walls leave it as it stands: if it touches, to turn away."""
        fit, aside = self.network.fit, math.dist(state.point, self.point)
        if not fit.binds or state.heading is None or (aside and not (self.lanes or self.vertices)):
            return state
        walls = fit.sweeper.room(state.point, state.heading) if state.room.barred else FREE
        if aside > fit.sweeper.needed and not (self.is_on_route or self.room):
            walls &= fit.unpadded.room(self.point, self.yaw)  # it turns where it really is
            if fit.sweeper.gap(state.point, state.heading) <= 0:
                return state._replace(time=math.inf)  # steering onto its lane would hit a wall
        return state._replace(room=state.room.between(walls))

    def open(self, places: Iterable[LanePoint]) -> list[LanePoint]:
        """Return those that are on open lanes."""
        return [place for place in places if place.lane not in self.network.closed]

    def is_at(self, point: Point) -> bool:
        """Say whether it counts as at a point."""
        return min(math.dist(point, self.point), math.dist(point, self.foot)) <= self.tolerance

    def deviation(self, place: LanePoint) -> float:
        """Return the angle between the AGV's heading and a lane's, which is zero if it is free."""
        return 0.0 if self.yaw is None else abs(wrap(self.network.heading_on(place) - self.yaw))

    def steers_to(self, place: LanePoint) -> float:
        """Return a lane's heading, or that of the best lane where only a pivot joins the two."""
        own = (self.faced or [place])[0]
        angle = _angle_between(self.network, own, place)
        needs_pivot = angle > PARALLEL and self.network.vehicle.is_pivot(angle)
        return self.network.heading_on(own if needs_pivot else place)

    def yaw_on(self, place: LanePoint) -> float | None:
        """Return the heading with which the AGV carries on along a lane."""
        must_steer = self.is_rolling or self.network.rooms.is_held(place.lane)
        # To get back onto its route, a follower may steer more sharply.
        most = _FOLLOWING if self.is_rolling and self.is_on_route else STEERABLE
        if must_steer and self.yaw is not None and self.faced and self.deviation(place) < most:
            return self.steers_to(place)
        return self.yaw

    def yaw_at(self, vertex: int) -> float | None:
        """Return the heading that the AGV has once it counts as at a vertex: a curve turns it."""
        network = self.network
        for place in self.faced:
            lane, yaw = place.lane, self.yaw_on(place)
            if yaw is not None and vertex == nearer_end(network, place):
                ends = network.end_headings if vertex == network.targets[lane] else network.headings
                turn = ends[lane] - network.heading_on(place)
                return wrap(yaw + turn) if turn else yaw
        return self.yaw_on(self.faced[0]) if self.faced else self.yaw

    def match(self, progress: Progress | None) -> 'PoseMatch':
        """Find the lanes and the vertices, and return itself."""
        network, settings, index = self.network, self.settings, self.snapper.index
        own = self._on_route(progress) if progress else None
        stop = self._pivot_under_way(progress) if progress and not own else None
        if placed := network.point_on(own) if own else stop and stop[:2]:
            is_on_it = math.dist(placed, self.point) <= self.tolerance
            others = self._fitting(self.point if is_on_it else placed, self.snapper.lane_reach)
            lanes = [own, *(p for p in others if p.lane != own.lane)] if own else others
        elif not (lanes := self._fitting(self.point, self.snapper.lane_reach)):
            # With no room to pivot onto a lane, it steers back from as far as a follower drives.
            lanes = self._fitting(self.point, settings.max_tracking_error)
            lanes = [p for p in lanes if self.deviation(p) < STEERABLE]
            lanes = [p for p in lanes if (room := network.rooms.on(p)) == NO_ROOM or room.barred]
        self.is_on_route = bool(own)
        # Half-way through a pivot, it counts as facing the lane that it is turning to.
        onto = stop and progress and lane_of(network, progress.route, progress.next().on_segment[0])
        self.faced = [p for p in lanes if self.deviation(p) <= _SIDEWAYS or p.lane == onto]
        self.against = [place for place in lanes if place not in self.faced]

        # A vertex that lies on its lane counts even if it is not joined to it. `check` finds those.
        points = dict.fromkeys([self.point, self.foot])
        near = (vertex for each in points for vertex in index.vertices_near(each, self.tolerance))
        self.vertices = list(dict.fromkeys(near))
        # Counting as at both ends of a short edge would skip it, even when it is closed.
        # In mid-pivot there is no telling the side, and only a closure is worth a wrong guess.
        is_driving = any(self.deviation(place) < ALIGNED for place in self.faced)
        if are_separated(network, self.vertices, by_delay_too=is_driving):
            ends = [nearer_end(network, place) for place in self.faced]
            self.vertices = [next((end for end in ends if end in self.vertices), self.vertices[0])]
        self.room = stop.room if stop else None
        return self

    def _pivot_under_way(self, progress: Progress) -> Stop | None:
        """Return the pivot that it is making, which may be beside its stop, unless it ran past."""
        stop = progress.route.stops[progress.index]
        if progress.offset or not stop.turn or self.yaw is None:
            return None
        past = Pose(stop.x, stop.y, stop.heading_in).offset_to(*self.point)[0]
        left = stop.angle_from(self.yaw) * math.copysign(1.0, stop.turn)
        is_in_it = -ALIGNED < left < abs(stop.turn) + ALIGNED
        has_begun = left < abs(stop.turn) - ALIGNED and not self.is_rolling
        return stop if is_in_it and (has_begun or abs(past) <= self.tolerance) else None

    def _on_route(self, progress: Progress) -> LanePoint | None:
        """Return its place on the lane that its route drives here, if it is following that."""
        lane = lane_of(self.network, progress.route, progress.on_segment[0])
        if lane is None or not progress.drive or not self.network.lengths[lane]:
            return None
        foot = self.snapper.index.foot(self.point, lane)
        is_near = foot.place.offset > 0 and foot.is_within(self.settings.max_tracking_error)
        return foot.place if is_near and self._follows(foot) else None

    def _follows(self, foot: Foot) -> bool:
        if self.yaw is None or self.deviation(foot.place) >= _FOLLOWING:
            return False
        return foot.overshoot <= self.tolerance and not self._has_missed(foot.place)

    def _fitting(self, point: Point, reach: float) -> list[LanePoint]:
        """Rank the lanes under the AGV, and those within reach that it is driving along."""
        misfits = {}
        for foot in self.snapper.index.lanes_near(point, reach):
            is_on = foot.is_within(self.tolerance) or self._follows(foot)
            if is_on and foot.place.lane not in self.network.table.undrivable:
                angle = abs(math.remainder(self.deviation(foot.place), math.pi))
                misfits[foot.place] = foot.distance + _METRES_PER_RADIAN * angle
        # Exactly on a vertex, the lane that arrives comes first.
        ranked = sorted(misfits, key=lambda place: (round(misfits[place], 6), -place.offset))
        return [place for place in ranked if misfits[place] < misfits[ranked[0]] + _AS_GOOD]

    def _has_missed(self, place: LanePoint) -> bool:
        """Say whether it is beside a lane's start because it stopped early or late on another."""
        network = self.network
        ends = map(network.end_of, network.lanes_into[network.sources[place.lane]])
        gaps = (beyond(network, end, self.point) for end in ends)
        is_at_start = place.offset <= self.tolerance
        return is_at_start and any(aside <= self.tolerance < abs(past) for past, aside in gaps)


def beyond(network: Network, place: LanePoint, point: Point) -> tuple[float, float]:
    """Return how far a point is past a place on a lane, straight on, and how far to the side."""
    (x, y), travel = network.point_on(place), network.travel_on(place)
    dx, dy, cos, sin = point[0] - x, point[1] - y, math.cos(travel), math.sin(travel)
    return dx * cos + dy * sin, abs(dy * cos - dx * sin)


def nearer_end(network: Network, place: LanePoint) -> int:
    """Return the vertex at the nearer end of a point's lane."""
    lane, offset = place
    return (network.targets if 2 * offset > network.lengths[lane] else network.sources)[lane]


def are_separated(network: Network, vertices: list[int], *, by_delay_too: bool) -> bool:
    """Say whether an edge between vertices that are close together is closed, or slow as a door."""
    speed, delay = network.vehicle.max_speed, _NOTICEABLE_DELAY if by_delay_too else math.inf
    return any(
        lane in network.closed
        or lane in network.holds.of_lane
        or network.times[lane] > network.lengths[lane] / speed + delay
        for vertex in vertices
        for lane in (*network.lanes_from[vertex], *network.links_from.get(vertex, ()))
        if network.targets[lane] in vertices
    )


def _angle_between(network: Network, one: LanePoint, other: LanePoint) -> float:
    """Return the angle between two lanes: where they meet, if they do, since a curve bends away."""
    first, second = one.lane, other.lane
    starts, ends = network.headings, network.end_headings
    if network.sources[first] == network.sources[second]:
        return abs(wrap(starts[second] - starts[first]))
    if network.targets[first] == network.sources[second]:
        return abs(wrap(starts[second] - ends[first]))
    if network.targets[first] == network.targets[second]:
        return abs(wrap(ends[second] - ends[first]))
    return abs(wrap(network.heading_on(other) - network.heading_on(one)))
