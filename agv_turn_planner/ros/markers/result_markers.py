"""What `result_markers` carries: the whole route, or why there is none. Sizes are in pixels."""

import textwrap
from dataclasses import replace

import numpy as np
from geometry_msgs.msg import PoseStamped
from visualization_msgs.msg import Marker

from ...common.geometry import MAX_COORDINATE, Floats, Point
from ...roadmap import Roadmap
from ...route import Route, Run
from . import symbols
from .label_placement import ROUTE_COST, TEXT_COST, Obstacles, text_half_size
from .lane_geometry import CURVE_TOLERANCE
from .marker_shapes import Colour, Layer, printable
from .opening_view import View, opening_view
from .pivot_markers import turn_markers
from .roadmap_markers import roadmap_obstacles
from .roadmap_part import detail_layer

_WHITE: Colour = (1.0, 1.0, 1.0)
_BEHIND_SUMMARY: Colour = (0.02, 0.35, 0.14)
_BEHIND_REASON: Colour = (0.55, 0.05, 0.05)
_CAPTION_SIZE = 17
_CAPTION_GAPS = (12, 22, 34, 50, 70)
_CAPTION_PADDING = (6, 3)
_LINE_LENGTH, _MOST_LINES = 46, 10
_PIVOT_DIAMETER = 30
_VIEW_OF_NO_ROADMAP = View((0.0, 0.0), 1 / 16)


def route_markers(route: Route, roadmap: Roadmap) -> list[Marker]:
    """Return the route's line and turns, and its goal with the heading, the time and the length."""
    obstacles, goal = roadmap_obstacles(roadmap), route.waypoints[-1]
    line = detail_layer(roadmap, 'route', 0.04)
    points = symbols.joined(route.polyline(CURVE_TOLERANCE))
    obstacles.add_lines(points, ROUTE_COST)
    backward = [_lines_of(run, route) for run in route.runs if run.backward]
    over_line = detail_layer(roadmap, 'route_backward', 0.045)

    layer = Layer(roadmap.frame_id, 'goal', 0.15, opening_view(roadmap).pixel)
    arrow = symbols.arrows(np.array([[goal.x, goal.y]]), np.array([goal.heading]), 32 * layer.unit)
    obstacles.add_lines(arrow, TEXT_COST)
    width = max(4, 2 * layer.unit / line.unit)  # on a large roadmap too, it shows when RViz opens
    summary = f'{route.travel_time:.1f} s, {route.length:.1f} m'
    return [
        line.lines(width, symbols.ROUTE, points),
        *([over_line.lines(width, symbols.BACKWARD, *backward)] if backward else []),
        layer.lines(3, _WHITE, arrow),
        *turn_markers(route, roadmap, _PIVOT_DIAMETER * line.unit, obstacles),
        *_caption(layer, 'summary', summary, _BEHIND_SUMMARY, (goal.x, goal.y), obstacles),
    ]


def failure_markers(reason: str, goal: PoseStamped | None, roadmap: Roadmap | None) -> list[Marker]:
    """Return a cross at the goal with the reason beside it, or else the reason in mid-roadmap.

    They stay in the goal's own frame: for a click that is the one frame that RViz surely knows.
    """
    view = opening_view(roadmap) if roadmap else _VIEW_OF_NO_ROADMAP
    roadmap_frame = roadmap.frame_id if roadmap else 'map'
    clicked = _place(goal) if goal else None
    frame, point = clicked or (roadmap_frame, view.centre)
    layer = Layer(frame, 'refused_goal', 0.15, view.pixel)
    cross = symbols.copies(8 * view.pixel * symbols.CROSS, np.array([point]))
    sentence = f'No{reason[2:]}' if reason.startswith('no route') else f'No route: {reason}'
    text = textwrap.fill(printable(sentence), _LINE_LENGTH, max_lines=_MOST_LINES)
    obstacles = Obstacles(view if roadmap and frame == roadmap_frame else None)
    return [
        *([layer.lines(4, symbols.CLOSED, cross)] if clicked else []),
        *_caption(layer, 'reason', text, _BEHIND_REASON, point, obstacles),
    ]


def _lines_of(run: Run, route: Route) -> Floats:
    waypoints = route.waypoints[run.first : run.last + 1]
    segments = route.segments[0], *route.segments[run.first + 1 : run.last + 1]
    part = replace(route, waypoints=waypoints, segments=segments)
    return symbols.joined(part.polyline(CURVE_TOLERANCE))


def _place(goal: PoseStamped) -> tuple[str, Point] | None:
    frame, position = goal.header.frame_id.lstrip('/'), goal.pose.position
    is_sound = frame and abs(position.x) <= MAX_COORDINATE and abs(position.y) <= MAX_COORDINATE
    return (frame, (position.x, position.y)) if is_sound else None


def _caption(
    near: Layer, namespace: str, text: str, colour: Colour, point: Point, obstacles: Obstacles
) -> list[Marker]:
    """White text on a coloured ground, which reads over lanes, names and any map."""
    pixel = near.unit
    gaps = [gap * pixel for gap in _CAPTION_GAPS]
    half_width, half_height = half_size = text_half_size(text, _CAPTION_SIZE) + _CAPTION_PADDING
    spot = obstacles.find_spot(half_size * pixel, point, gaps)
    ground = Layer(near.frame, f'{namespace}_ground', 0.4 + 5 * pixel, pixel)
    box = ground.shape(Marker.CUBE, 2 * half_width, colour, at=spot.centre)
    box.scale.y, box.scale.z = 2 * half_height * pixel, 0.001
    over = ground._replace(namespace=namespace, height=ground.height + 0.1)
    return [box, over.text(text, _CAPTION_SIZE, _WHITE, 0, spot.centre)]
