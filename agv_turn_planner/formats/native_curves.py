"""An edge's `radius` and `curve` in our YAML."""

from functools import lru_cache

from ..common.geometry import Point, format_point
from ..motion.nurbs import MAX_DEGREE, Nurbs, ShapeError
from ..motion.shapes import Curve, check_shape
from ..roadmap import Edge
from .corners import evenly_spaced, split_at_corners
from .entry import Entry
from .roadmap_builder import RoadmapBuilder
from .syntax.tree import DECIMAL_COMMA

_NURBS_KEYS = ('degree', 'points', 'knots', 'weights')


def read_radius(entry: Entry) -> float:
    """Return an arc's radius, or zero where the edge has none."""
    radius = entry.number(0.0)
    if entry.is_set and not radius:
        entry.expect('at least half the distance between the ends, or left out for a straight edge')
    return radius


class CurveReader:
    """Reads and cuts each curve once, since an alias may put one on any number of edges."""

    def __init__(self, builder: RoadmapBuilder) -> None:
        self._builder = builder
        self._read: dict[int, Curve | None] = {}
        self._check = lru_cache(check_shape)
        self._split = lru_cache(split_at_corners)

    def read(self, entry: Entry) -> Curve | None:
        """Return the inner control points of a Bézier curve, or a whole NURBS, or None."""
        if id(entry.value) not in self._read:
            self._read[id(entry.value)] = _read_curve(entry)
        return self._read[id(entry.value)]

    def check(self, entry: Entry, edge: Edge) -> None:
        """Report a radius or a curve that cannot be driven between the edge's ends."""
        field = entry['curve' if edge.curve else 'radius']
        try:
            self._check(*self._builder.ends(edge), edge.radius, edge.curve)
        except ShapeError as error:
            field.problem(str(error))
            return
        if isinstance(edge.curve, Nurbs) and len(parts := self._split(edge.curve)) > 1:
            field.warn(
                'a curve has a corner, which slows its whole edge; put a vertex there',
                f'near {format_point(parts[0].points[-1])}',
            )


def _read_curve(entry: Entry) -> Curve | None:
    if not isinstance(entry.value, dict):
        return _points(entry) or None
    entry.check_keys(_NURBS_KEYS)
    points, degree = _points(entry['points']), entry['degree'].whole_number()
    if not points:
        entry['points'].expect('all control points, from end to end, as [[x, y], ...]')
    if not 1 <= degree <= MAX_DEGREE:
        entry['degree'].expect(f'from 1 to {MAX_DEGREE}')
        return None
    knots = entry['knots'].numbers() or evenly_spaced(points, degree).knots
    return Nurbs(points, degree, knots, entry['weights'].numbers())


def _points(listed: Entry) -> tuple[Point, ...]:
    if listed.is_set and not (
        isinstance(listed.value, list) and all(isinstance(each, list) for each in listed.value)
    ):
        listed.expect('a list of points, each in its own brackets, as in [[4, 0]]')
        return ()
    points = []
    for point in listed.items(keep_empty=True):
        if len(point.value) == 2:
            x, y = point.items(keep_empty=True)
            points.append((x.coordinate(), y.coordinate()))
        else:
            point.problem(f'should be [x, y], not a list of {len(point.value)}; {DECIMAL_COMMA}')
    return tuple(points)
