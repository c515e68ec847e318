"""Says what is in the way of a request, by lifting one condition at a time."""

from collections.abc import Callable
from itertools import islice, pairwise
from typing import Protocol

from ..motion.room import NO_ROOM
from ..route import Route
from .network import Network
from .states import NEVER
from .too_tight import tight_places

_MOST_NAMED = 5
_NO_LANES = 'no lanes lead there; look for a missing edge, or one that points the wrong way'
_REVERSING = 'reversing would open a route; set max_reverse_speed if the AGV can back up'
_NO_LAST_TURN = (
    "pivot rules forbid the turn to the goal's heading; choose another heading, in the request "
    "or as its vertex's yaw"
)


class Attempt(Protocol):
    """Plans the failed request again, on another network or with the goal's heading free."""

    def __call__(self, network: Network, *, any_heading: bool = False) -> Route | None: ...


def cause_of_no_route(
    network: Network, opened: Network, reversing: Callable[[], Network | None], attempt: Attempt
) -> str:
    """Return why `attempt(network)` finds no route. On `reversing()` the AGV can back up."""
    if network.traffic.blocked and (route := attempt(network.with_fit(opened.fit))):
        return f'obstacles leave no room for the body{_too_tight(network, route)}'
    dear = [name for name, seconds in network.traffic.travel_times.items() if seconds >= NEVER]
    if (network.traffic.closed or dear) and (route := attempt(opened)):
        edges = [point.edge for point in route.waypoints if point.edge is not None]
        closed = [network.roadmap.edge_name(edge) for edge in edges if edge in network.closed]
        if dear and not closed:
            return f'an edge that takes {NEVER:g} s or more counts as closed{_such_as(dear)}'
        return 'closed edges are the cause' + _such_as(closed or sorted(network.traffic.closed))
    if (unloaded := opened.without_loads()) and (route := attempt(unloaded)):
        edges = [point.edge for point in route.waypoints if point.edge in opened.table.barred]
        if barred := [network.roadmap.edge_name(edge or 0) for edge in edges]:
            return f"every way has an edge that bars the AGV's load or height{_such_as(barred)}"
    could_reverse = bool((other := reversing()) and attempt(other))
    walled, opened = opened, opened.with_fit(None)
    if walled.fit.binds and (route := attempt(opened)):
        advice = f'. But {_REVERSING}' if could_reverse else ''
        return f'the map leaves no room for the body{_too_tight(walled, route)}{advice}'
    if could_reverse:
        return _REVERSING
    unruled = opened.without_pivot_rules()
    route = attempt(unruled, any_heading=True) if unruled else None
    if not route:
        return _NO_LANES
    if attempt(opened, any_heading=True):
        return _NO_LAST_TURN
    where = _such_as([f'the one at {name!r}' for name in _forbidden_pivots(opened, route)])
    return f'lanes lead there, but pivot rules forbid a turn on every way{where}'


def _forbidden_pivots(network: Network, route: Route) -> list[str]:
    names, rooms = [], network.rooms
    for here, onward in pairwise(route.waypoints):
        if here.is_pivot and here.vertex is not None and onward.edge is not None:
            vertex = network.roadmap.index[here.vertex]
            room = rooms.at_vertex[vertex] if here.edge is None else rooms.after[here.edge]
            if room & rooms.onto[onward.edge] == NO_ROOM:
                names.append(here.vertex)
    return names


def _too_tight(network: Network, route: Route) -> str:
    places = islice(tight_places(route, network.roadmap, network.fit.sweeper), _MOST_NAMED)
    return f' in {named}' if (named := ', and in '.join(places)) else ' as it sets off'


def _such_as(names: list[str]) -> str:
    return f', such as {", ".join(list(dict.fromkeys(names))[:_MOST_NAMED])}' if names else ''
