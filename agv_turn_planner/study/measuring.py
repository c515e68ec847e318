"""Runs one batch of queries through every search and heuristic, and tallies the work."""

import time
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ..roadmap import Roadmap
from .cases import ARRIVAL_EDGE, Batch, Case, Protocol
from .metric import SAME_TIME, START_YAW, ArrivalEdge, sample_by_length, sample_pairs
from .once_per_vertex import OncePerVertex


class Key(NamedTuple):
    """What a tally counts."""

    case: Case
    instance: int
    search: str
    heuristic: str
    length: int  # elements on the route, or 0 in a case that is not split by length


class Tally(NamedTuple):
    """Totals over some queries. An excess is a share of the optimal travel time."""

    queries: int = 0
    expansions: int = 0
    elements: int = 0
    misses: int = 0
    excess: float = 0.0
    search_time: float = 0.0  # s of CPU
    worst_excess: float = 0.0
    preparation_time: float = 0.0  # s of CPU, for one layout

    def plus(self, other: 'Tally') -> 'Tally':
        """Return the tally of both sets of queries."""
        return Tally(
            self.queries + other.queries,
            self.expansions + other.expansions,
            self.elements + other.elements,
            self.misses + other.misses,
            self.excess + other.excess,
            self.search_time + other.search_time,
            max(self.worst_excess, other.worst_excess),
            other.preparation_time,
        )


Tallies: TypeAlias = dict[Key, Tally]


class _Method(NamedTuple):
    searcher: ArrivalEdge | OncePerVertex
    preparation_time: float


def measure(protocol: Protocol, batch: Batch) -> Tallies:
    """Return the batch's tallies. Only their CPU times differ from one run to the next."""
    case, instance, part = batch
    roadmap, methods = _prepare(protocol, case, instance)
    seed = protocol.seed_for('pairs', case, instance)
    share = slice(part, None, protocol.parts_of(case))
    count = protocol.pairs_of(case)
    if case.by_length and count:
        pairs = sample_by_length(roadmap, count, seed)[share]
    else:
        pairs = sample_pairs(roadmap, count, seed, share)
    tallies: Tallies = {}
    for pair in pairs:
        outcomes = {}
        for name, method in methods.items():
            began = time.thread_time()
            outcomes[name] = method.searcher.search(*pair, START_YAW), time.thread_time() - began
        optimum = outcomes[ARRIVAL_EDGE, 'euclidean'][0].travel_time
        for name, ((travel_time, elements, expansions), seconds) in outcomes.items():
            missed = travel_time > optimum + SAME_TIME
            excess = travel_time / optimum - 1 if missed else 0.0
            prepared_in = methods[name].preparation_time
            tally = Tally(1, expansions, elements, missed, excess, seconds, excess, prepared_in)
            key = Key(case, instance, *name, elements if case.by_length else 0)
            tallies[key] = tallies.get(key, Tally()).plus(tally)
    return tallies


@lru_cache(maxsize=1)  # batches come in order, so most find their layout ready
def _prepare(
    protocol: Protocol, case: Case, instance: int
) -> tuple[Roadmap, dict[tuple[str, str], _Method]]:
    roadmap = protocol.layout(case, instance)
    methods = {}
    for search, heuristic in case.methods:
        began = time.thread_time()
        kind = ArrivalEdge if search == ARRIVAL_EDGE else OncePerVertex
        searcher = kind(roadmap, case.vehicle, heuristic)
        methods[search, heuristic] = _Method(searcher, time.thread_time() - began)
    return roadmap, methods
