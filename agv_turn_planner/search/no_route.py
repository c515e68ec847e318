"""Says what is in the way of a request, by lifting one condition at a time."""

from collections.abc import Callable
from itertools import pairwise

from ..route import Route
from .astar import NEVER
from .network import Network

_MOST_NAMED = 5
_NO_LANES = 'no lanes lead there; look for a missing edge, or one that points the wrong way'


def obstruction(
    network: Network,
    open_network: Network,
    goal_yaw: float | None,
    attempt: Callable[[Network, float | None], Route | None],
) -> str:
    """Return why `attempt(network, goal_yaw)` finds no route."""
    dear = [name for name, seconds in network.traffic.travel_times.items() if seconds >= NEVER]
    if (network.closed or dear) and (route := attempt(open_network, goal_yaw)):
        edges = [point.edge for point in route.waypoints if point.edge is not None]
        closed = [network.roadmap.edge_name(edge) for edge in edges if edge in network.closed]
        if dear and not closed:
            return f'an edge that takes {NEVER:g} s or more counts as closed{_such_as(dear)}'
        return 'closed edges are the cause' + _such_as(closed or sorted(network.traffic.closed))
    unruled = open_network.without_pivot_rules()
    route = attempt(unruled, None) if unruled else None
    if not route:
        return _NO_LANES
    if goal_yaw is not None and attempt(open_network, None):
        return "pivot rules forbid the turn to the goal's heading; choose another heading"
    where = _such_as([f'the one at {name!r}' for name in _forbidden_pivots(network, route)])
    return f'lanes lead there, but pivot rules forbid a turn on every way{where}'


def _forbidden_pivots(network: Network, route: Route) -> list[str]:
    names = []
    for here, onward in pairwise(route.waypoints):
        if here.is_pivot and here.vertex is not None and onward.edge is not None:
            allowed = network.vertex_pivots[network.roadmap.index[here.vertex]]
            if here.edge is not None:
                allowed &= network.arrival_pivots[here.edge]
            if not allowed & network.start_pivots[onward.edge]:
                names.append(here.vertex)
    return names


def _such_as(names: list[str]) -> str:
    return f', such as {", ".join(list(dict.fromkeys(names))[:_MOST_NAMED])}' if names else ''
