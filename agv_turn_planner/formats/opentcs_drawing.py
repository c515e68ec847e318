"""The shapes of an openTCS model's paths, which only its drawing has.

Up to version 6 a point is drawn at a position of its own, which may be far from its real one.
Control points belong to the drawing, so they have to be carried over to the floor. Positions
here are complex numbers, in metres.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..motion.nurbs import Nurbs
from ..roadmap import Edge, Vertex
from .corners import evenly_spaced, is_straight
from .entry import Entry

MM_PER_METRE = 1000.0

_DEFAULT_SCALE = 50.0  # mm for a unit of the drawing
_MOST_ROUNDING = 0.1  # m; control points are cut to whole units, but a coarser unit hides no more
_TO_SCALE = 0.1  # m that a drawn point may be off, once the whole drawing is fitted to the floor
_DEGREES = {'direct': 0, 'elbow': 0, 'slanted': 0, 'polypath': 1, 'bezier': 3, 'bezier_3': 3}
_TWO_CUBICS = (0.0,) * 4 + (1.0,) * 3 + (2.0,) * 4


def position_fields(element: Entry) -> tuple[Entry, Entry]:
    """Return the attributes for x and y, which version 6 renamed."""
    if element.has('xPosition') or element.has('yPosition'):
        return element['xPosition'], element['yPosition']
    return element['positionX'], element['positionY']


def properties_of(element: Entry) -> dict[str, Entry]:
    """Return the value of each `property` of an element, by its name."""
    return {str(each['name'].value): each['value'] for each in element['property'].items()}


class Drawing:
    """A model's `visualLayout`, with the `pointLayout` and `pathLayout` of later versions."""

    def __init__(self, model: Entry, vertices: Mapping[str, Vertex]) -> None:
        layout = _first(model['visualLayout'])
        self._scale = [
            (layout[key].number(0.0) or _DEFAULT_SCALE) / MM_PER_METRE
            for key in ('scaleX', 'scaleY')
        ]
        self._elements = {
            element['visualizedObjectName'].optional_text(): element
            for element in layout['modelLayoutElement'].items()
        }
        self._model = model
        self._real = {name: complex(vertex.x, vertex.y) for name, vertex in vertices.items()}

    def curve(self, path: Entry, edge: Edge) -> Nurbs | None:
        """Return the path's curve on the floor, or None if it is straight."""
        degree, controls = self._read_shape(path)
        if not controls or path.report.problem_count:
            return None
        begin, end = self._real[edge.source], self._real[edge.target]
        rounding = min(abs(complex(*self._scale)), _MOST_ROUNDING)
        # A control point that was dropped on an end would give that end any heading at all.
        inner = [
            next((at for at in (begin, end) if abs(at - point) <= rounding), point)
            for point in self._onto_floor(controls, path, edge)
        ]
        points = [(round(at.real, 6), round(at.imag, 6)) for at in (begin, *inner, end)]
        if is_straight(points, rounding):
            return None
        if degree == 3 and len(inner) == 5:
            return Nurbs(tuple(points), 3, _TWO_CUBICS)
        return evenly_spaced(points, degree)

    def _read_shape(self, path: Entry) -> tuple[int, list[complex]]:
        """Return the degree of the path's curve, and its inner control points."""
        if path.has('pathLayout'):
            layout = _first(path['pathLayout'])
            layout.check_keys(('connectionType', 'controlPoint'), typos_only=True)
            kind, listed = layout['connectionType'], layout['controlPoint']
            pairs = [(point['x'], point['y']) for point in listed.items(keep_empty=True)]
        else:
            kind, listed = self._properties(path, 'CONN_TYPE', 'CONTROL_POINTS')
            pairs = _split_pairs(listed) if kind.choice(_DEGREES, 0) else []
        degree = kind.choice(_DEGREES, 0)
        if listed.is_set and not kind.is_set:
            listed.warn(
                "control points with no 'connectionType' are not used; the path is straight"
            )
        if not degree:
            return 0, []
        scale_x, scale_y = self._scale
        controls = [complex(x.coordinate() * scale_x, -y.coordinate() * scale_y) for x, y in pairs]
        if degree == 3 and len(controls) not in (0, 1, 2, 5):
            listed.problem(f'a Bézier path has 1, 2 or 5 control points, not {len(controls)}')
        return degree, controls * 2 if degree == 3 and len(controls) == 1 else controls

    def _onto_floor(self, controls: list[complex], path: Entry, edge: Edge) -> list[complex]:
        """Move, turn and stretch the control points, so that the drawn ends meet the real ones."""
        begin, end = self._real[edge.source], self._real[edge.target]
        drawn = np.array([self._drawn[edge.source], self._drawn[edge.target], *controls])
        first, last, *fitted = (_affine_terms(drawn) @ self._fit).tolist()
        if max(abs(first - begin), abs(last - end)) > _TO_SCALE:
            path.warn('a path is not drawn to scale, so its shape is stretched to reach its points')
        stretch = (end - begin) / (last - first) if abs(last - first) > _MOST_ROUNDING else 1
        return [begin + (point - first) * stretch for point in fitted]

    @cached_property
    def _drawn(self) -> dict[str, complex]:
        drawn = {}
        for point in self._model['point'].items():
            name, (x, y) = point['name'].text(), position_fields(_first(point['pointLayout']))
            if not x.is_set:
                x, y = self._properties(point, 'POSITION_X', 'POSITION_Y')
            drawn[name] = self._real[name]
            if x.is_set and y.is_set:
                drawn[name] = complex(x.coordinate(MM_PER_METRE), y.coordinate(MM_PER_METRE))
        return drawn

    @cached_property
    def _fit(self) -> np.ndarray:
        """Return the one affine map from the drawing to the floor, or else the identity."""
        terms = _affine_terms(np.array(list(self._drawn.values())))
        real = np.array([self._real[name] for name in self._drawn])
        fit, _, rank, _ = np.linalg.lstsq(terms.astype(complex), real, rcond=None)
        is_sound = rank == 3 and np.abs(terms @ fit - real).max() <= _TO_SCALE
        return fit if is_sound else np.array([1, 1j, 0])

    def _properties(self, element: Entry, first: str, second: str) -> tuple[Entry, Entry]:
        """Return two of the values that version 0.0.2 keeps for an element in `visualLayout`."""
        missing = Entry(None, element.report, element)
        values = properties_of(self._elements.get(element['name'].optional_text(), missing))
        return values.get(first, missing), values.get(second, missing)


def _first(elements: Entry) -> Entry:
    """Return the element of which there is one at most, or an empty stand-in."""
    first, *others = list(elements.items(keep_empty=True)) or [elements]
    if others:
        others[0].problem('may be given only once, and is also at', first)
    return first


def _split_pairs(listed: Entry) -> list[tuple[Entry, Entry]]:
    """Read 'x,y;x,y'."""
    text = listed.value if listed.is_set else ''
    pairs = [pair.split(',') for pair in str(text).split(';') if pair.strip()]
    if not isinstance(text, str) or any(len(pair) != 2 for pair in pairs):
        listed.expect("whole numbers, as in '552,-183;560,-190'")
        return []
    return [(listed.with_value(x), listed.with_value(y)) for x, y in pairs]


def _affine_terms(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points.real, points.imag, np.ones(len(points))])
