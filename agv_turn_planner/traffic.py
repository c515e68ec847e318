"""Edges that are closed or slow for now."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from types import MappingProxyType

from .errors import InvalidRequestError


@dataclass(frozen=True)
class Traffic:
    """What a fleet manager tells the planner. It never changes: make a new one.

    An edge is named 'A->B', or by its id; either name covers every edge that it fits.
    `travel_times` are seconds. One below the edge's least time counts as that least time.

    >>> Traffic(closed=['a->b'], travel_times={'b->c': 30.0}).closed
    frozenset({'a->b'})
    """

    closed: Collection[str] = frozenset()
    travel_times: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if isinstance(self.closed, str) or not isinstance(self.closed, Iterable):
            raise InvalidRequestError(f'closed must be a list of edges, not {self.closed!r}')
        for edge, seconds in self.travel_times.items():
            if not (isinstance(seconds, Real) and 0 <= seconds < math.inf):
                raise InvalidRequestError(
                    f'the time of edge {edge!r} must be finite and not negative, not {seconds!r}'
                )
        times = {str(edge): float(seconds) for edge, seconds in self.travel_times.items()}
        object.__setattr__(self, 'closed', frozenset(map(str, self.closed)))
        object.__setattr__(self, 'travel_times', MappingProxyType(times))
