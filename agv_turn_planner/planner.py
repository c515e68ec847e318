"""The planner: snap the start and the goal, search, and say why when there is no route."""

import math
import time
from collections.abc import Callable, Iterable
from itertools import islice
from numbers import Real
from typing import Final, NamedTuple

import numpy.typing as npt

from .common.geometry import Point, format_point, wrap
from .errors import (
    InvalidRequestError,
    NoRouteError,
    PlanningCancelledError,
    PlanningTimeoutError,
    SettingError,
)
from .matching.path_validity import invalid_poses
from .matching.snapper import Snapper
from .matching.start import Departure
from .roadmap import Roadmap
from .route import Route
from .search.astar import Heuristic, Search
from .search.dijkstra_heuristic import with_fallback
from .search.heuristics import is_worth_preparing, prepare_heuristic
from .search.network import Network
from .search.no_route import obstruction
from .search.trip import Spot, pass_through, reach_goal
from .snapping import Place, Snapping, checked_place
from .traffic import Traffic
from .vehicle import Vehicle

MAX_VIA_POINTS = 1000


class _Stop(NamedTuple):
    """A via point or the goal."""

    name: str  # for messages
    place: Place  # as it was asked for
    spot: Spot


class _Request(NamedTuple):
    start: Place
    start_yaw: float | None
    vias: list[_Stop]
    goal: _Stop
    goal_yaw: float | None
    interrupt: Callable[[], None]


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
        self._open_network = Network(roadmap, self.vehicle)
        self._heuristic = prepare_heuristic(heuristic, self._open_network)
        self._may_fall_back = heuristic == 'auto' and is_worth_preparing(self._open_network)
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
    ) -> Route:
        """Return the fastest route from the start, through the via points in order, to the goal.

        A place is a vertex id, a station or an (x, y) pair in metres. A yaw is in radians, and
        None leaves that heading free. The search gives up after `time_limit` seconds, or once
        `cancelled()` is true. Raises a subclass of PlanningError when there is no answer.
        """
        network = self._under(traffic)
        interrupt = _interrupter(time_limit, cancelled)
        vias = []
        for number, place in enumerate(_listed(via), 1):
            interrupt()
            vias.append(self._stop(place, f'via point {number}'))
        request = _Request(
            checked_place(start, 'start'),
            _checked_yaw(start_yaw, 'start'),
            vias,
            self._stop(goal, 'goal'),
            _checked_yaw(goal_yaw, 'goal'),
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
        counts. The AGV may drive off the closed edge that it is on, and may join the roadmap by a
        straight leg.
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

    def _stop(self, place: object, role: str) -> _Stop:
        place = checked_place(place, role)
        name = _name_of(place) if role == 'goal' else f'{role} at {_name_of(place)}'
        return _Stop(name, place, self._snapper.spot(place, role))

    def _attempt(self, network: Network, request: _Request, heuristic: Heuristic) -> Route | int:
        """Return the route, or else how many of the via points can be passed."""
        start, start_yaw, vias, goal, goal_yaw, interrupt = request
        if self._may_fall_back:
            heuristic = with_fallback(heuristic, network)
        search = Search(network, heuristic, interrupt)
        departure = Departure(network, self._snapper, start, start_yaw)
        ahead = departure.still_ahead([(via.spot, via.place) for via in vias])
        end = goal.spot if ahead else departure.widened(goal.spot, goal.place)
        states = departure.states(None if ahead else end)
        for passed, via in enumerate(ahead, len(vias) - len(ahead)):
            turning_round = self.snapping.allow_turning_round
            states = pass_through(search, states, via, allow_turning_round=turning_round)
            if not states:
                return passed
        if ahead or self.heuristic != 'auto':
            return reach_goal(search, states, end, goal_yaw) or len(vias)

        # Following the last route makes a replan nearly free, and keeps it to the same route.
        key = network, end, goal_yaw
        last_key, last_route = self._last_route
        earlier = last_route if last_key == key else None
        route = reach_goal(search, states, end, goal_yaw, earlier)
        self._last_route = key, route
        return route or len(vias)

    def _no_route(self, network: Network, request: _Request, passed: int) -> NoRouteError:
        """Name the leg that fails, and why. The legs after it have no say in that."""
        stops = [*request.vias, request.goal]
        so_far = request._replace(vias=stops[:passed], goal=stops[passed])

        def attempt(network: Network, goal_yaw: float | None) -> Route | None:
            # Not our own heuristic: its tables assume the pivot rules, which may be lifted here.
            turn = prepare_heuristic('turn', network)
            outcome = self._attempt(network, so_far._replace(goal_yaw=goal_yaw), turn)
            return outcome if isinstance(outcome, Route) else None

        goal_yaw = request.goal_yaw if passed == len(request.vias) else None
        try:
            cause = obstruction(network, self._open_network, goal_yaw, attempt)
        except PlanningTimeoutError:
            cause = 'the time limit came before the cause was found'
        origin = stops[passed - 1].name if passed else _name_of(request.start)
        return NoRouteError(f'no route from {origin} to {stops[passed].name}: {cause}')


def _listed(via: Iterable[Place] | None) -> list[Place]:
    if via is None:
        return []
    if isinstance(via, str) or not isinstance(via, Iterable):
        raise InvalidRequestError(f'via must be a list of places, such as [{via!r}]')
    places = list(islice(via, MAX_VIA_POINTS + 1))
    if len(places) > MAX_VIA_POINTS:
        raise InvalidRequestError(f'a trip may have at most {MAX_VIA_POINTS} via points')
    return places


def _checked_yaw(yaw: float | None, role: str) -> float | None:
    if yaw is None:
        return None
    try:
        if math.isfinite(yaw):
            return float(yaw) if abs(yaw) <= math.pi else wrap(float(yaw))
    except (TypeError, OverflowError):
        pass
    raise InvalidRequestError(f"the {role}'s yaw must be a finite angle in radians, not {yaw!r}")


def _name_of(place: Place) -> str:
    return repr(place) if isinstance(place, str) else format_point(place)


def _interrupter(
    time_limit: float | None, cancelled: Callable[[], bool] | None
) -> Callable[[], None]:
    if not (time_limit is None or (isinstance(time_limit, Real) and time_limit >= 0)):
        raise InvalidRequestError(f'time_limit must be a number of seconds, not {time_limit!r}')
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit

    def interrupt() -> None:
        if cancelled and cancelled():
            raise PlanningCancelledError('the request was cancelled')
        if time.monotonic() > deadline:
            raise PlanningTimeoutError(f'no route was found within the limit of {time_limit:g} s')

    return interrupt
