"""The planner: place the AGV, keep its route or find a faster one, or say why there is none.

A replan reaches the wheels like this. Nav2 asks each second, and the planner node calls `plan` with
the route that the AGV is driving as `previous`. It publishes the answer whole, as JSON, and returns
its poses as a Path. Nav2 hands that Path to the follower, for which it only names the route
(control/path_reading.py). The follower takes that route's stops and drives up where the AGV is
(control/joining.py), and commands `cmd_vel` (control/follower.py).
"""

import logging
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from functools import cached_property
from itertools import chain
from typing import Final

import numpy.typing as npt

from .common.geometry import Point
from .common.phrases import listed
from .errors import (
    InvalidRequestError,
    NoRouteError,
    PlanningError,
    PlanningTimeoutError,
    SettingError,
)
from .floor.walls import Floor
from .loads import Loads, check_load, loaded, unchecked_limits
from .matching import request as checks
from .matching.path_validity import invalid_poses, levels_along
from .matching.request import MAX_VIA_POINTS, Request
from .matching.snapper import Snapper
from .matching.start import Start
from .progress import Progress
from .roadmap import Drive, Roadmap
from .route import Route
from .search.astar import Heuristic, Search
from .search.exact import ExactTrip
from .search.fit import Fit
from .search.heuristics import prepare_guidance, prepare_heuristic
from .search.network import Network
from .search.no_route import cause_of_no_route
from .search.replanning import Basis, basis_of, is_on_plan, noise_margin, progress_on
from .search.route_builder import build_route, lanes_of
from .search.states import TIE
from .search.trip import Trip
from .snapping import Place, Snapping
from .traffic import Traffic
from .vehicle import Vehicle

__all__ = ['MAX_VIA_POINTS', 'Planner']


class _Previous(Enum):
    LAST = "the planner's own last route"


class Planner:
    """Plans the fastest routes for one vehicle on one roadmap. Threads may share it.

    >>> from agv_turn_planner import Edge, Vertex
    >>> corner = Roadmap(
    ...     [Vertex('a', 0, 0), Vertex('b', 10, 0), Vertex('c', 10, 10)],
    ...     [Edge('a', 'b'), Edge('b', 'c')],
    ... )
    >>> route = Planner(corner, Vehicle(max_speed=1.0, max_rotation_speed=0.5)).plan('a', 'c')
    >>> route.vertices, round(route.travel_time, 2)
    (['a', 'b', 'c'], 23.14)
    """

    def __init__(
        self,
        roadmap: Roadmap,
        vehicle: Vehicle | None = None,
        heuristic: str = 'auto',
        *,
        snapping: Snapping | None = None,
        floor: Floor | None = None,
        floor_level: str | None = None,
        load: str | None = None,
        loads: Loads | None = None,
    ) -> None:
        """Prepare the roadmap. Raises SettingError for a heuristic that does not suit it.

        With a `floor`, no route sweeps the vehicle's body over a wall or a keep-out zone. In a
        building that floor, and any obstacle, is on the `floor_level`. A `load` closes the edges
        that do not take it, and `loads` has the fields of the vehicle that each load overrides.
        """
        if not isinstance(roadmap, Roadmap):
            raise SettingError(f'a planner needs a Roadmap, not {roadmap!r}; see load_roadmap')
        if not isinstance(vehicle, Vehicle | None):
            raise SettingError(f'vehicle must be a Vehicle, not {vehicle!r}')
        if not isinstance(snapping, Snapping | None):
            raise SettingError(f'snapping must be a Snapping, not {snapping!r}')
        if not isinstance(floor, Floor | None):
            raise SettingError(f'floor must be a Floor, not {floor!r}; see load_map')
        self.roadmap: Final = roadmap
        check_load(load, loads or {}, roadmap)
        self.load: Final = load
        self.vehicle: Final = loaded(vehicle or Vehicle(), load, loads or {})
        self.warnings: Final = unchecked_limits(roadmap, load, self.vehicle)
        for warning in self.warnings:
            logging.getLogger('agv_turn_planner').warning('%s', warning)
        self.floor_level: Final = checks.checked_level(roadmap, floor_level, 'floor_level')
        self.heuristic: Final = heuristic
        self.snapping: Final = snapping or Snapping()
        self.floor: Final = floor
        if floor and floor.layers:
            self._check_floor_level(SettingError)
        radius = self.snapping.goal_snap_radius
        self._open_network = Network(roadmap, self.vehicle, radius, floor, load, self.floor_level)
        self.fit: Final[Fit] = self._open_network.fit  # where that floor is too tight
        self._heuristic, self._dijkstra = prepare_guidance(heuristic, self._open_network)
        self._snappers = {
            level: Snapper(self._open_network, self.snapping, level)
            for level in (None, *roadmap.levels)
        }
        # The only caches, of one entry each. Each is replaced whole, so threads need no lock.
        self._last_network = self._open_network
        self._last_route: Route | None = None

    def plan(
        self,
        start: Place,
        goal: Place,
        via: Iterable[Place] | None = None,
        *,
        start_yaw: float | None = None,
        goal_yaw: float | None = None,
        traffic: Traffic | None = None,
        time_limit: float | None = None,
        cancelled: Callable[[], bool] | None = None,
        start_speed: float = 0.0,
        previous: Route | _Previous | None = _Previous.LAST,
        start_level: str | None = None,
        goal_level: str | None = None,
        exact: bool = False,
    ) -> Route:
        """Return the fastest route from the start, through the via points in order, to the goal.

        A place is a vertex id, a station or an (x, y) pair in metres. A yaw is in radians, and
        None leaves that heading free, or to a goal vertex's own `yaw`. `start_speed` is along the
        AGV's heading, negative when backing up. The search gives up after `time_limit` seconds, or
        once `cancelled()` is true. Raises a subclass of PlanningError when there is no answer.

        `previous` is the route that the AGV is driving, or None if there is none. Left out, it is
        this planner's last route, if that was to the same goal. It counts for a start by position.

        In a building, a start by position needs its `start_level`. The positions of the goal and
        the via points are on the `goal_level`, or else on the start's.

        With `exact`, the via points and the goal are vertices, and one edge joins each to the next.
        The AGV is anywhere along that list, or on a lane to its first, and never goes back.
        """
        network = self._under(traffic)
        interrupt = checks.interrupter(time_limit, cancelled)
        start_level = checks.level_of_start(self.roadmap, start, start_level)
        if (
            network.fit.binds
            and not isinstance(start, str)
            and self.floor_level not in (None, start_level)
        ):
            raise InvalidRequestError(
                f'the start is on level {start_level!r}, and floor_level is {self.floor_level!r}'
            )
        goal_level = checks.checked_level(self.roadmap, goal_level, 'goal_level') or start_level
        request = Request(
            checks.checked_start(self._snappers[start_level], start),
            checks.checked_yaw(start_yaw, 'start'),
            checks.checked_speed(start_speed),
            checks.via_targets(self._snappers[goal_level], via, interrupt),
            checks.target(self._snappers[goal_level], goal, 'goal'),
            checks.checked_yaw(goal_yaw, 'goal'),
            interrupt,
            start_level=start_level,
            goal_level=goal_level,
        )
        # 1. Find how far the AGV has come along the route that it is driving.
        driven, progress = self._locate(request, previous)
        request = request._replace(progress=progress)
        route = (
            self._exactly(network, request) if exact else self._fastest(network, request, driven)
        )
        if previous is _Previous.LAST:
            self._last_route = route
        return route

    def _fastest(self, network: Network, request: Request, driven: Route | None) -> Route:
        # 2. List the ways in which it may set off from there, at its speed.
        outset, trip = self._begin(network, request, self._heuristic)

        # 3. Time the rest of that route in this traffic. It may no longer lead to the goal.
        kept = trip.along(outset.states, lanes_of(network, driven)) if driven else None

        # 4. Search for a route that beats the one kept, unless none can.
        # The basis is what a route is chosen under: the vehicle and traffic, the goal, the vias.
        basis = Basis(network.conditions, (request.goal.spot, request.goal_yaw), tuple(trip.vias))
        if not (kept and driven):
            end = trip.fastest(outset.states)
        elif (margin := self._margin(request, driven, basis)) < kept.time:
            end = trip.fastest(outset.states, before=kept.time - margin) or kept
        else:
            end = kept

        # 5. With neither, it may be too fast for every route, or lack the room to turn where it is.
        end = end or next(filter(None, map(trip.fastest, outset.last_resorts())), None)
        if not end:
            raise self._no_route(network, request, len(request.vias) - trip.vias_left)

        # 6. Write the route. Its basis also keeps what the next replan's pose will not tell.
        basis = basis._replace(way_out=frozenset(outset.way_out), held=outset.held)
        return build_route(network, end, trip.search.expansions, basis, request.start_level)

    def _exactly(self, network: Network, request: Request) -> Route:
        listed, names = checks.listed_vertices(self.roadmap, request)
        outset, free = self._begin(network, request._replace(vias=[]), self._heuristic)
        overrun = self.snapping.overshoot_tolerance + self.snapping.position_tolerance
        trip = ExactTrip(free, listed, names, overrun)
        trip.join(outset.states, request.start_speed, request.progress)
        attempts = map(trip.fastest, chain([outset.states], outset.last_resorts()))
        if not (end := next(filter(None, attempts), None)):
            raise trip.refusal(outset.states)
        goal, way_out = (request.goal.spot, request.goal_yaw), frozenset(outset.way_out)
        basis = Basis(goal=goal, way_out=way_out, held=outset.held, listed=trip.listed)
        return build_route(network, end, trip.search.expansions, basis, request.start_level)

    def invalid_poses(
        self,
        points: npt.ArrayLike,
        position: Point | None = None,
        traffic: Traffic | None = None,
        *,
        previous: Route | _Previous | None = _Previous.LAST,
    ) -> list[int]:
        """Return the indices of a path's points that are on a closed edge or off the lanes.

        A point is (x, y) or (x, y, yaw). Only the part from the point nearest to `position` onward
        counts. The AGV may join the roadmap by a straight leg. It may leave the closed edge that it
        is on: forward if `drive_off_closed_edges` allows, or else the way that `previous` does.
        In a building, `previous` also tells which level each point is on.
        """
        network, route = self._under(traffic), self._route_meant(previous)
        way_out = basis_of(route).way_out
        found = {*invalid_poses(network, self._snappers[None], points, position, way_out)}
        levels = levels_along(points, route) if route and route.levels[0] and not found else []
        for level in {*levels}.intersection(
            self.roadmap.levels
        ):  # an open lane on another floor is no help
            poses = invalid_poses(network, self._snappers[level], points, position, way_out)
            found.update(pose for pose in poses if levels[pose] == level)
        return sorted(found)

    def _locate(
        self, request: Request, previous: Route | _Previous | None
    ) -> tuple[Route | None, Progress | None]:
        """Return the route that the AGV is driving, and its place on that if it is near enough.

        An AGV that has strayed is placed by its pose alone, and may still keep the route's lanes.
        """
        route, point, yaw = self._route_meant(previous), request.start, request.start_yaw
        if isinstance(point, str):
            return None, None
        lane_reach, level = self._snappers[None].lane_reach, request.start_level
        reach = max(self.snapping.max_tracking_error, lane_reach)
        if previous is _Previous.LAST:  # which may have been another AGV's, so it is trusted less
            reach, goal = lane_reach, (request.goal.spot, request.goal_yaw)
            route = route if basis_of(route).goal == goal else None
        return route, progress_on(
            route, point, yaw, request.start_speed, reach, level
        ) if route else None

    def _begin(self, network: Network, request: Request, guide: Heuristic) -> tuple[Start, Trip]:
        start = Start(network, self._snappers[request.start_level], request)
        search = Search(network, guide, request.interrupt, self._dijkstra)
        turning_round = self.snapping.allow_turning_round
        return start, Trip(search, start.vias, start.goal, request.goal_yaw, turning_round)

    def _margin(self, request: Request, driven: Route, basis: Basis) -> float:
        """Return the seconds that another route must gain, to replace the one that is driven."""
        old, progress = basis_of(driven), request.progress
        if (old.conditions, old.goal) != (basis.conditions, basis.goal):
            return TIE  # After a change of goal, traffic or vehicle, it is kept only among equals.
        may_skip_search = self.heuristic == 'auto' and old.vias == basis.vias
        if may_skip_search and is_on_plan(progress, self.snapping, *request[:3]):
            return math.inf  # None can, since the rest of a fastest route is the fastest.
        return noise_margin(driven, progress, self.snapping, request.start_speed)

    def _route_meant(self, previous: Route | _Previous | None) -> Route | None:
        if not isinstance(previous, Route | _Previous | None):
            raise InvalidRequestError(f'previous must be a Route or None, not {previous!r}')
        return self._last_route if isinstance(previous, _Previous) else previous

    def _under(self, traffic: Traffic | None) -> Network:
        if traffic is None:
            return self._open_network
        if not isinstance(traffic, Traffic):
            raise InvalidRequestError(f'traffic must be a Traffic, not {traffic!r}')
        if traffic.blocked:
            self._check_floor_level(InvalidRequestError)
        network = self._last_network
        if network.traffic is not traffic and network.traffic != traffic:
            network = self._last_network = self._open_network.under(traffic)
        return network

    def _check_floor_level(self, error: type[PlanningError]) -> None:
        if len(self.roadmap.levels) > 1 and not self.floor_level:
            known = listed(self.roadmap.levels)
            raise error(f'a map or an obstacle in a building needs floor_level, one of {known}')

    def _no_route(self, network: Network, request: Request, passed: int) -> NoRouteError:
        """Name the leg that fails, and why. The legs after it have no say in that."""
        targets = [*request.vias, request.goal][: passed + 1]

        def attempt(network: Network, *, any_heading: bool = False) -> Route | None:
            is_reversing = network.vehicle.max_reverse_speed > self.vehicle.max_reverse_speed
            planner = (is_reversing and self._reversing) or self
            snapper = planner._snappers[request.goal_level]
            *vias, goal = (checks.target(snapper, t.place, 'goal') for t in targets)
            trial = request._replace(vias=vias, goal=goal, start_speed=0.0)
            if any_heading or passed < len(request.vias):
                trial = trial.with_free_heading()
            # Not our own heuristic: its tables assume the pivot rules, which may be lifted here.
            start, trip = planner._begin(network, trial, prepare_heuristic('turn', network))
            end = next(filter(None, map(trip.fastest, [start.states, *start.last_resorts()])), None)
            return build_route(network, end, 0, None, request.start_level) if end else None

        def reversing() -> Network | None:
            return self._reversing._under(network.traffic) if self._reversing else None

        cause = 'the time limit came before the cause was found'
        with suppress(PlanningTimeoutError):
            cause = cause_of_no_route(network, self._open_network, reversing, attempt)
        origin = targets[-2].name if passed else checks.name_of(request.start)
        return NoRouteError(f'no route from {origin} to {targets[-1].name}: {cause}')

    @cached_property
    def _reversing(self) -> 'Planner | None':
        """One for this vehicle if it could back up, where that could make a difference."""
        if self.vehicle.max_reverse_speed or (self.roadmap.drives == Drive.FORWARD).all():
            return None
        vehicle = replace(self.vehicle, max_reverse_speed=self.vehicle.max_speed)
        return Planner(
            self.roadmap,
            vehicle,
            'turn',
            snapping=self.snapping,
            floor=self.floor,
            floor_level=self.floor_level,
            load=self.load,
            loads={self.load or '': {}},
        )
