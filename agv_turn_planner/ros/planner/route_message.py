"""Routes by the numbers of their vertices and edges, as Nav2's route server gives them."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any

import nav2_msgs.msg
import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import Header

from ...errors import UnknownPlaceError
from ...formats import nav2_ids
from ...roadmap import Roadmap
from ...route import Route
from .closed_edges import has_edge
from .error_codes import IdTooLargeError

_LARGEST_ID = 2**16 - 1  # the messages hold a uint16
# Those that `convert` gives. That is slow on a large roadmap, so not for the ROS thread.
numbers_of = lru_cache(maxsize=1)(nav2_ids)


def vertex_with_number(roadmap: Roadmap, number: int, field: str) -> str:
    """Return the id of the vertex that a request's field names. Raises UnknownPlaceError."""
    numbers = numbers_of(roadmap).vertices
    if number not in numbers:
        raise UnknownPlaceError(
            f'{field} is {number}, and no vertex has that number; `convert` to GeoJSON shows '
            'the numbers, and use_poses takes poses instead'
        )
    return roadmap.ids[numbers.index(number)]


def edges_with_numbers(roadmap: Roadmap, numbers: Iterable[int]) -> dict[int, list[str]]:
    """Return names for the edges with each number, or else the number as text."""
    names = {number: [str(number)] for number in numbers}
    for number in names:
        if roadmap.edge_numbers or not has_edge(roadmap, str(number)):
            edges = np.flatnonzero(np.array(numbers_of(roadmap).edges) == number).tolist()
            found = [roadmap.edge_ids[edge] or roadmap.edge_name(edge) for edge in edges]
            names[number] = found or names[number]
    return names


def route_message(route: Route, roadmap: Roadmap, header: Header) -> Any:
    """Return a nav2_msgs/Route of the vertices passed and the edges between them.

    Raises IdTooLargeError.
    """
    numbers, messages = numbers_of(roadmap), nav2_msgs.msg
    passed = [
        (roadmap.index[point.vertex], point.edge, Point(x=float(point.x), y=float(point.y)))
        for point in route.waypoints
        if point.vertex is not None
    ] or [_nearest_to_goal(route, roadmap)]
    message = messages.Route(header=header, route_cost=route.travel_time)
    for vertex, _, position in passed:
        number = _checked(numbers.vertices[vertex], f'vertex {roadmap.ids[vertex]!r}')
        message.nodes.append(messages.RouteNode(nodeid=number, position=position))
    for (_, _, start), (_, edge, end) in pairwise(passed):
        if edge is not None:
            number = _checked(numbers.edges[edge], f'edge {roadmap.edge_name(edge)}')
            message.edges.append(messages.RouteEdge(edgeid=number, start=start, end=end))
    return message


def _nearest_to_goal(route: Route, roadmap: Roadmap) -> tuple[int, None, Point]:
    """Nav2's clients count on one node. It is an end of the lane, if the route drives along one."""
    lanes = [point.edge for point in route.waypoints if point.edge is not None]
    ends = np.r_[roadmap.sources[lanes], roadmap.targets[lanes]]
    vertices, goal = ends if lanes else np.arange(roadmap.vertex_count), route.waypoints[-1]
    vertex = int(vertices[np.hypot(*(roadmap.positions[vertices] - (goal.x, goal.y)).T).argmin()])
    x, y = roadmap.position(vertex)
    return vertex, None, Point(x=x, y=y)


def _checked(number: int, name: str) -> int:
    if number > _LARGEST_ID:
        raise IdTooLargeError(
            f'{name} of the route has the number {number}, and ComputeRoute holds none above '
            f'{_LARGEST_ID}; renumber the roadmap, or use compute_path_to_pose'
        )
    return number
