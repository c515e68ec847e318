"""The planner: snap the start and the goal, search, and say why when there is no route."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Final

import numpy.typing as npt

from .common.geometry import Point
from .errors import InvalidRequestError, NoRouteError, PlanningTimeoutError, SettingError
from .matching.path_validity import invalid_poses
from .matching.request import (
    MAX_VIA_POINTS,
    Request,
    Target,
    checked_speed,
    checked_vias,
    checked_yaw,
    interrupter,
    name_of,
)
from .matching.snapper import Snapper
from .matching.start import Start
from .roadmap import Drive, Roadmap
from .route import Route
from .search.astar import Heuristic, Search
from .search.heuristics import prepare_guidance, prepare_heuristic
from .search.network import Network
from .search.no_route import cause_of_no_route
from .search.replanning import keeping_to, noise_margin
from .search.states import NEVER
from .search.trip import pass_through, reach_goal
from .snapping import Place, Snapping, checked_place
from .traffic import Traffic
from .vehicle import Vehicle

__all__ = ['MAX_VIA_POINTS', 'Planner']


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
    ) -> None:
        """Prepare the roadmap. Raises SettingError for a heuristic that does not suit it."""
        if not isinstance(roadmap, Roadmap):
            raise SettingError(f'a planner needs a Roadmap, not {roadmap!r}; see load_roadmap')
        if not isinstance(vehicle, Vehicle | None):
            raise SettingError(f'vehicle must be a Vehicle, not {vehicle!r}')
        if not isinstance(snapping, Snapping | None):
            raise SettingError(f'snapping must be a Snapping, not {snapping!r}')
        self.roadmap: Final = roadmap
        self.vehicle: Final = vehicle or Vehicle()
        self.heuristic: Final = heuristic
        self.snapping: Final = snapping or Snapping()
        self._open_network = Network(roadmap, self.vehicle, self.snapping.goal_snap_radius)
        self._heuristic, self._dijkstra = prepare_guidance(heuristic, self._open_network)
        self._snapper = Snapper(self._open_network, self.snapping)
        # The only caches, of one entry each. Each is replaced whole, so threads need no lock.
        self._last_network = self._open_network
        self._last_route: tuple[object, Route | None] = (None, None)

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
    ) -> Route:
        """Return the fastest route from the start, through the via points in order, to the goal.

        A place is a vertex id, a station or an (x, y) pair in metres. A yaw is in radians, and
        None leaves that heading free, or to a goal vertex's own `yaw`. `start_speed` is along the
        AGV's heading, negative when backing up. The search gives up after `time_limit` seconds, or
        once `cancelled()` is true. Raises a subclass of PlanningError when there is no answer.
        """
        network = self._under(traffic)
        interrupt = interrupter(time_limit, cancelled)
        vias = []
        for number, place in enumerate(checked_vias(via), 1):
            interrupt()
            vias.append(self._target(place, f'via point {number}'))
        request = Request(
            checked_place(start, 'start'),
            checked_yaw(start_yaw, 'start'),
            checked_speed(start_speed),
            vias,
            self._target(goal, 'goal'),
            checked_yaw(goal_yaw, 'goal'),
            interrupt,
        )
        outcome = self._attempt(network, request, self._heuristic)
        if isinstance(outcome, Route):
            return outcome
        raise self._no_route(network, request, outcome)

    def invalid_poses(
        self, points: npt.ArrayLike, position: Point | None = None, traffic: Traffic | None = None
    ) -> list[int]:
        """Return the indices of a path's points that are on a closed edge or off the lanes.

        A point is (x, y) or (x, y, yaw). Only the part from the point nearest to `position` onward
        counts. The AGV may join the roadmap by a straight leg, and drive off the closed edge that
        it is on if `drive_off_closed_edges` allows.
        """
        return invalid_poses(self._under(traffic), self._snapper, points, position)

    def _under(self, traffic: Traffic | None) -> Network:
        if traffic is None:
            return self._open_network
        if not isinstance(traffic, Traffic):
            raise InvalidRequestError(f'traffic must be a Traffic, not {traffic!r}')
        network = self._last_network
        if network.traffic is not traffic and network.traffic != traffic:
            network = self._last_network = self._open_network.under(traffic)
        return network

    def _target(self, place: object, role: str) -> Target:
        place = checked_place(place, role)
        name = name_of(place) if role == 'goal' else f'{role} at {name_of(place)}'
        return Target(name, place, self._snapper.spot(place, role))

    def _attempt(self, network: Network, request: Request, heuristic: Heuristic) -> Route | int:
        """Return the route, or else how many of the via points can be passed."""
        search = Search(network, heuristic, request.interrupt, self._dijkstra)
        speed = request.start_speed
        start = Start(network, self._snapper, request.start, request.start_yaw, speed)
        vias = start.still_ahead([(via.spot, via.place) for via in request.vias])
        goal = request.goal.spot if vias else start.widened(request.goal.spot, request.goal.place)

        def trip(
            *,
            overrun: float = self.snapping.position_tolerance,
            before: float = NEVER,
            earlier: Route | None = None,
        ) -> Route | int:
            states = start.states(None if vias else goal, overrun)
            for passed, via in enumerate(vias, len(request.vias) - len(vias)):
                turning_round = self.snapping.allow_turning_round
                states = pass_through(search, states, via, allow_turning_round=turning_round)
                if not states:
                    return passed
            route = reach_goal(
                search, states, goal, request.goal_yaw, earlier=earlier, before=before
            )
            return route or len(request.vias)

        if not network.ramps and (vias or self.heuristic != 'auto'):
            return trip()
        key = network, goal, request.goal_yaw
        last_key, last_route = self._last_route
        earlier = last_route if last_key == key else None
        if not network.ramps:
            # Following the last route makes a replan nearly free, and keeps it to the same route.
            outcome = trip(earlier=earlier)
        elif earlier and not isinstance(request.start, str):
            margin = noise_margin(earlier, self.snapping, request.start, request.start_yaw, speed)
            outcome = keeping_to(earlier, search, trip, margin, self.snapping)
        else:
            outcome = trip()
        if network.ramps and speed and not isinstance(outcome, Route):
            outcome = trip(overrun=math.inf)
        self._last_route = key, outcome if isinstance(outcome, Route) else None
        return outcome

    def _no_route(self, network: Network, request: Request, passed: int) -> NoRouteError:
        """Name the leg that fails, and why. The legs after it have no say in that."""
        targets = [*request.vias, request.goal]
        so_far = request._replace(vias=targets[:passed], goal=targets[passed], start_speed=0.0)
        free = so_far._replace(goal=so_far.goal.with_free_heading(), goal_yaw=None)
        so_far = so_far if passed == len(request.vias) else free

        def attempt(network: Network, *, any_heading: bool = False) -> Route | None:
            # Not our own heuristic: its tables assume the pivot rules, which may be lifted here.
            turn = prepare_heuristic('turn', network)
            outcome = self._attempt(network, free if any_heading else so_far, turn)
            return outcome if isinstance(outcome, Route) else None

        def if_reversing() -> bool:
            if not (other := self._reversing_planner):
                return False
            *vias, goal = (other._target(each.place, 'goal') for each in targets[: passed + 1])
            goal = goal.with_free_heading() if so_far is free else goal
            again = other._under(network.traffic), so_far._replace(vias=vias, goal=goal)
            return isinstance(other._attempt(*again, other._heuristic), Route)

        try:
            cause = cause_of_no_route(network, self._open_network, attempt, if_reversing)
        except PlanningTimeoutError:
            cause = 'the time limit came before the cause was found'
        origin = targets[passed - 1].name if passed else name_of(request.start)
        return NoRouteError(f'no route from {origin} to {targets[passed].name}: {cause}')

    @cached_property
    def _reversing_planner(self) -> 'Planner | None':
        """One for this vehicle if it could back up, where that could make a difference."""
        if self.vehicle.max_reverse_speed or (self.roadmap.drives == Drive.FORWARD).all():
            return None
        vehicle = replace(self.vehicle, max_reverse_speed=self.vehicle.max_speed)
        return Planner(self.roadmap, vehicle, 'turn', snapping=self.snapping)
