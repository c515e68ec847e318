"""From a curve in another tool's file to the edges that follow it."""

import math
from itertools import pairwise

from ..common.geometry import Point
from ..motion.nurbs import Nurbs, ShapeError
from ..motion.shapes import Curve, make_shape
from ..roadmap import Edge, Pivot
from .corners import is_straight, split_at_corners
from .entry import Entry
from .roadmap_builder import RoadmapBuilder

LINE_TOLERANCE = 0.01  # m that a curve's control points may stray, for it to be a straight line


def follow_curve(edge: Edge, curve: Nurbs, entry: Entry, builder: RoadmapBuilder) -> list[Edge]:
    """Return the edge on this curve, or one for each part of it with a new vertex at each corner.

    A curve that cannot be driven gives no edge, and a warning at `entry`.
    """
    begin, end = builder.ends(edge)
    try:
        parts = split_at_corners(curve)
        corners = [part.points[-1] for part in parts[:-1]]
        curves = [
            _simplest_form(part, *ends)
            for part, ends in zip(parts, pairwise([begin, *corners, end]), strict=True)
        ]
    except ShapeError as error:
        entry.warn('left out edges whose curve cannot be driven', str(error))
        return []
    if corners and not edge.rotation_allowed:
        entry.warn('an edge allows no rotation but has a corner; the AGV passes only a slight one')
    elif corners and edge.max_rotation_speed < math.inf:
        entry.warn("an edge's limit on turning does not hold for the pivots at its corners")
    stops = [edge.source, *(builder.add_corner(edge, corner) for corner in corners), edge.target]
    return [
        edge._replace(
            source=source,
            target=target,
            curve=part,
            start_pivot=edge.start_pivot if source == edge.source else Pivot.ANY,
            end_pivot=edge.end_pivot if target == edge.target else Pivot.ANY,
        )
        for (source, target), part in zip(pairwise(stops), curves, strict=True)
    ]


def _simplest_form(curve: Nurbs, begin: Point, end: Point) -> Curve | None:
    if is_straight([begin, *curve.points, end], LINE_TOLERANCE):
        return None
    make_shape(begin, end, curve=curve)
    is_bezier = len(set(curve.knots)) == 2 and len(curve.points) == curve.degree + 1
    is_clamped = curve.knots.count(curve.knots[0]) == curve.degree + 1
    return curve.points[1:-1] if is_bezier and is_clamped and len(set(curve.weights)) < 2 else curve
