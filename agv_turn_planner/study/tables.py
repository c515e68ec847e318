"""From tallies to the rows of the figures, and to CSV."""

import csv
import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from pathlib import Path
from typing import Any, TypeAlias

from scipy.special import stdtrit

from .cases import ONCE_PER_VERTEX, Case, Protocol
from .measuring import Tallies, Tally

METRIC = 'expansions_per_element'
LEAST_SAMPLES = 40  # for a route length to appear in Figure 5

Row: TypeAlias = dict[str, Any]


class Tables:
    """The results of a finished study. Only `timings` differs between runs of one protocol."""

    def __init__(self, protocol: Protocol, tallies: Tallies) -> None:
        self.protocol = protocol
        self._tallies = tallies
        self._by_instance: dict[tuple[Case, str, str], dict[int, Tally]] = defaultdict(dict)
        for (case, instance, search, heuristic, _), tally in tallies.items():
            instances = self._by_instance[case, search, heuristic]
            instances[instance] = instances.get(instance, Tally()).plus(tally)

    def figure5(self) -> list[Row]:
        """Return the metric for each route length of the main case."""
        return [
            _labels(key.case, key.search, key.heuristic)
            | {'route_elements': key.length, 'queries': tally.queries, METRIC: _metric(tally)}
            for key, tally in sorted(self._tallies.items())
            if key.length and tally.queries >= LEAST_SAMPLES
        ]

    def figure6(self) -> list[Row]:
        """Return the metric for each layout, as a mean over its instances."""
        return self._means(self.protocol.layout_cases)

    def figure7(self) -> list[Row]:
        """Return the metric for each vehicle."""
        return self._means(self.protocol.vehicle_cases)

    def misses(self) -> list[Row]:
        """Return how often once per vertex is slower than the optimum, and then by how much."""
        return [
            labels
            | {
                'queries': total.queries,
                'missed': total.misses,
                'missed_percent': 100 * total.misses / total.queries,
                'mean_excess_percent': 100 * total.excess / max(total.misses, 1),
                'worst_excess_percent': 100 * total.worst_excess,
            }
            for labels, total, _ in self._groups(self.protocol.cases)
            if labels['search'] == ONCE_PER_VERTEX
        ]

    def timings(self) -> list[Row]:
        """Return the CPU time to prepare one layout, and for one query."""
        return [
            labels
            | {
                'preparation_ms': 1e3 * statistics.mean(t.preparation_time for t in instances),
                'query_ms': 1e3 * total.search_time / total.queries,
            }
            for labels, total, instances in self._groups(self.protocol.cases)
        ]

    def save(self, folder: Path) -> None:
        """Write each table as CSV."""
        for table in (self.figure5, self.figure6, self.figure7, self.misses, self.timings):
            rows = table()
            with (folder / f'{table.__name__}.csv').open('w', encoding='utf-8', newline='') as file:
                writer = csv.writer(file, lineterminator='\n')
                writer.writerows(rows[:1])  # the keys
                writer.writerows(map(_cell, row.values()) for row in rows)

    def _means(self, cases: Iterable[Case]) -> list[Row]:
        rows = []
        for labels, total, instances in self._groups(cases):
            metrics = [_metric(tally) for tally in instances]
            counts = {'instances': len(instances), 'queries': total.queries}
            rows.append(
                labels | counts | {METRIC: statistics.mean(metrics), 'ci95': margin_95(metrics)}
            )
        return rows

    def _groups(self, cases: Iterable[Case]) -> Iterator[tuple[Row, Tally, list[Tally]]]:
        for case in cases:
            for search, heuristic in case.methods:
                instances = list(self._by_instance[case, search, heuristic].values())
                yield _labels(case, search, heuristic), reduce(Tally.plus, instances), instances


def select(rows: Iterable[Row], **wanted: object) -> list[Row]:
    """Return the rows that have these values."""
    return [row for row in rows if wanted.items() <= row.items()]


def margin_95(samples: list[float]) -> float | None:
    """Return half the width of the mean's 95% confidence interval, by Student's t."""
    if len(samples) < 2:
        return None
    standard_error = statistics.stdev(samples) / math.sqrt(len(samples))
    return float(stdtrit(len(samples) - 1, 0.975)) * standard_error


def _labels(case: Case, search: str, heuristic: str) -> Row:
    return case.labels | {'search': search, 'heuristic': heuristic}


def _metric(tally: Tally) -> float:
    return tally.expansions / tally.elements


def _cell(value: object) -> object:
    return round(value, 4) if isinstance(value, float) else value
