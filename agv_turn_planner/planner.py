"""The planner: snap the start and the goal, search, and say why when there is no route."""

import math
import time
from collections.abc import Callable, Iterable
from itertools import dropwhile, islice
from typing import NamedTuple

import numpy.typing as npt

from .departure import departures, standing_on
from .errors import InvalidRequestError, NoRouteError, PlanningCancelledError, PlanningTimeoutError
from .fallback import with_fallback
from .geometry import Point, format_point, wrap
from .heuristics import is_worth_preparing, prepare_heuristic
from .network import Network
from .obstruction import is_connected
from .roadmap import Roadmap
from .route import Route
from .search import Search
from .snapping import Place, Snapper, Snapping, Spot, checked_place
from .traffic import Traffic
from .trip import pass_through, reach_goal
from .validity import invalid_poses
from .vehicle import Vehicle

MAX_VIA_POINTS = 1000


class _Stop(NamedTuple):
    """A via point or the goal."""

    name: str  # for messages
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
        self.roadmap = roadmap
        self.vehicle = vehicle or Vehicle()
        self.heuristic = heuristic
        self.snapping = snapping or Snapping()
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
        via: Iterable[Place] = (),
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
        request = _Request(
            checked_place(start, 'start'),
            _checked_yaw(start_yaw, 'start'),
            [self._stop(place, f'via point {n}') for n, place in enumerate(_listed(via), 1)],
            self._stop(goal, 'goal'),
            _checked_yaw(goal_yaw, 'goal'),
            _interrupter(time_limit, cancelled),
        )
        outcome = self._attempt(network, request)
        if isinstance(outcome, Route):
            return outcome
        raise NoRouteError(
            f'no route from {_name_of(request.start)} to {outcome.name}: '
            f'{self._obstruction(network, request)}'
        )

    def invalid_poses(
        self, points: npt.ArrayLike, position: Point | None = None, traffic: Traffic | None = None
    ) -> list[int]:
        """Return the indices of a path's (x, y) points that are on a closed edge or off the lanes.

        Only the part from the point nearest to `position` onward counts. The AGV may drive off
        the closed edge that it is on, and may join the roadmap by a straight leg.
        """
        return invalid_poses(self._under(traffic), self._snapper, points, position)

    def _under(self, traffic: Traffic | None) -> Network:
        if traffic is None:
            return self._open_network
        network = self._last_network
        if network.traffic is not traffic and network.traffic != traffic:
            network = self._last_network = self._open_network.under(traffic)
        return network

    def _stop(self, place: object, role: str) -> _Stop:
        place = checked_place(place, role)
        name = _name_of(place) if role == 'goal' else f'{role} at {_name_of(place)}'
        return _Stop(name, self._snapper.spot(place, role))

    def _attempt(self, network: Network, request: _Request) -> Route | _Stop:
        """Return the route, or else the first stop that cannot be reached."""
        start, start_yaw, vias, goal, goal_yaw, interrupt = request
        vias = list(dropwhile(lambda via: self._starts_at(start, via.spot), vias))
        heuristic = self._heuristic
        if self._may_fall_back:
            heuristic = with_fallback(heuristic, network)
        search = Search(network, heuristic, interrupt)
        states = departures(network, self._snapper, start, start_yaw, None if vias else goal.spot)
        for via in vias:
            turning_round = self.snapping.allow_turning_round
            states = pass_through(search, states, via.spot, allow_turning_round=turning_round)
            if not states:
                return via
        if vias or self.heuristic != 'auto':
            return reach_goal(search, states, goal.spot, goal_yaw) or goal

        # Following the last route makes a replan nearly free, and keeps it to the same route.
        key = network, goal.spot, goal_yaw
        last_key, last_route = self._last_route
        earlier = last_route if last_key == key else None
        route = reach_goal(search, states, goal.spot, goal_yaw, earlier)
        self._last_route = key, route
        return route or goal

    def _starts_at(self, start: Place, spot: Spot) -> bool:
        return not isinstance(start, str) and any(
            math.dist(start, there.point) <= self.snapping.position_tolerance
            for there in standing_on(self._open_network, spot, None)
        )

    def _obstruction(self, network: Network, request: _Request) -> str:
        """Find what is in the way by lifting one condition at a time."""
        open_network = self._open_network
        states = departures(open_network, self._snapper, request.start, request.start_yaw, None)
        spots = [stop.spot for stop in (*request.vias, request.goal)]
        if not is_connected(open_network, states, spots):
            return 'no lanes lead there; look for a missing edge, or one that points the wrong way'
        if network.closed and isinstance(self._attempt(open_network, request), Route):
            closed = sorted(network.traffic.closed)
            more = f' and {len(closed) - 5} more' if len(closed) > 5 else ''
            return f'closed edges are the cause (closures: {", ".join(closed[:5])}{more})'
        any_heading = request._replace(goal_yaw=None)
        if request.goal_yaw is not None and isinstance(self._attempt(network, any_heading), Route):
            return "pivot rules forbid the turn to the goal's heading; choose another heading"
        return 'lanes lead there, but pivot rules forbid a turn on every way'


def _listed(via: Iterable[Place]) -> list[Place]:
    if isinstance(via, str):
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
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit

    def interrupt() -> None:
        if cancelled and cancelled():
            raise PlanningCancelledError('the request was cancelled')
        if time.monotonic() > deadline:
            raise PlanningTimeoutError(f'no route was found within the limit of {time_limit:g} s')

    return interrupt
