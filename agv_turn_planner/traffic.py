"""Edges that are closed or slow for now."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Real
from types import MappingProxyType

from .common.geometry import MAX_COORDINATE
from .errors import InvalidRequestError

_MAX_RADIUS = 100.0  # m
_TIMES = {'travel_times': 'time of edge', 'waits': 'wait at hold', 'delays': 'delay of edge'}


@dataclass(frozen=True)
class Traffic:
    """What a fleet manager tells the planner. It never changes: make a new one.

    An edge is named 'A->B', or by its id; either name covers every edge that it fits.
    `travel_times` are seconds. One below the edge's least time counts as that least time.
    `delays` add just their seconds, so they suit what was measured with speeding up and braking.
    `blocked` are discs of (x, y, radius) in metres, which the AGV's body keeps clear of.
    The `open_holds` cost no stop, and `waits` has the seconds that others will take.

    >>> Traffic(closed=['a->b'], travel_times={'b->c': 30.0}).closed
    frozenset({'a->b'})
    """

    closed: Collection[str] = frozenset()
    travel_times: Mapping[str, float] = field(default_factory=dict)
    blocked: Sequence[tuple[float, float, float]] = ()
    open_holds: Collection[str] = frozenset()
    waits: Mapping[str, float] = field(default_factory=dict)
    delays: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, noun in ('closed', 'edges'), ('open_holds', 'holds'):
            if isinstance(given := getattr(self, name), str) or not isinstance(given, Iterable):
                raise InvalidRequestError(f'{name} must be a list of {noun}, not {given!r}')
            object.__setattr__(self, name, frozenset(map(str, given)))
        for name, what in _TIMES.items():
            for key, seconds in getattr(self, name).items():
                if not (isinstance(seconds, Real) and 0 <= float(seconds) < math.inf):
                    raise InvalidRequestError(
                        f'the {what} {key!r} must be finite and not negative, not {seconds!r}'
                    )
            times = {str(key): float(seconds) for key, seconds in getattr(self, name).items()}
            object.__setattr__(self, name, MappingProxyType(times))
        object.__setattr__(self, 'blocked', _checked_discs(self.blocked))


def _checked_discs(given: Sequence[Sequence[float]]) -> tuple[tuple[float, float, float], ...]:
    with suppress(TypeError, ValueError):
        discs = tuple((x + 0.0, y + 0.0, radius + 0.0) for x, y, radius in given)
        if all(math.hypot(x, y) <= MAX_COORDINATE and 0 <= r <= _MAX_RADIUS for x, y, r in discs):
            return discs
    raise InvalidRequestError(
        'blocked must be a list of (x, y, radius), finite and with a radius from 0 to '
        f'{_MAX_RADIUS:g} m, not {given!r:.80}'
    )
