"""What the study measures: its cases, and how their queries are cut into batches."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from ..roadmap import Roadmap
from ..vehicle import Vehicle
from . import layouts

SHAPES = ('rectangular', 'hexagonal', 'arbitrary')
MAX_SPEEDS = (0.5, 2.0, 3.5, 5.0)
ROTATION_SPEEDS = tuple(quarters * math.pi / 4 for quarters in (1, 2, 3, 4))
ONCE_PER_VERTEX, ARRIVAL_EDGE = 'once per vertex', 'arrival edge'
FULL_INSTANCES = 40

_PAPERS_HEURISTICS = ('euclidean', 'cui', 'turn')
_FURTHER_HEURISTICS = ('turn_lookahead', 'grid', 'landmarks')
_MAIN_SIZE = 30
_SHARE_PER_LENGTH = 0.3  # of a case's pairs, for each route length of Figure 5
_PAIRS_PER_BATCH = 200


class Case(NamedTuple):
    """A kind of layout, and the vehicle that drives on it."""

    shape: str
    size: int
    blocked: bool = False
    max_speed: float = 2.0
    max_rotation_speed: float = math.pi / 2
    by_length: bool = False  # tallies each route length apart

    @property
    def labels(self) -> dict[str, object]:
        """The columns that name the case in a table."""
        return {name: value for name, value in self._asdict().items() if name != 'by_length'}

    @property
    def vehicle(self) -> Vehicle:
        """The paper's vehicle, whose pivots have no overhead."""
        return Vehicle(self.max_speed, self.max_rotation_speed, pivot_overhead=0.0)

    @property
    def methods(self) -> list[tuple[str, str]]:
        """Each search with each heuristic that is measured, and is valid on this shape."""
        methods = [
            *product([ONCE_PER_VERTEX], _PAPERS_HEURISTICS),
            *product([ARRIVAL_EDGE], _PAPERS_HEURISTICS + _FURTHER_HEURISTICS),
        ]
        on_grid = self.shape == 'rectangular'
        return [method for method in methods if on_grid or method[1] not in ('cui', 'grid')]


class Batch(NamedTuple):
    """A share of the queries on one instance of a case."""

    case: Case
    instance: int
    part: int


@dataclass(frozen=True)
class Protocol:
    """All the settings that bear on the figures."""

    seed: int = 0
    sizes: tuple[int, ...] = (10, 20, 30, 40)
    instances: int = 10  # of each random layout
    pairs: int | None = 150  # for each case, shared among its instances; None for every pair

    @property
    def main_case(self) -> Case:
        """The case that Figure 5 splits by route length, and whose vehicle Figure 7 varies."""
        return Case('rectangular', min(self.sizes, key=lambda size: abs(size - _MAIN_SIZE)))

    @property
    def layout_cases(self) -> list[Case]:
        """The cases of Figure 6."""
        kinds = product(SHAPES, (False, True), self.sizes)
        return [Case(shape, size, blocked) for shape, blocked, size in kinds]

    @property
    def vehicle_cases(self) -> list[Case]:
        """The cases of Figure 7."""
        return [
            self.main_case._replace(max_speed=speed, max_rotation_speed=rotation_speed)
            for rotation_speed, speed in product(ROTATION_SPEEDS, MAX_SPEEDS)
        ]

    @property
    def cases(self) -> list[Case]:
        """The cases of Figures 6 and 7, each once."""
        return list(dict.fromkeys(self.layout_cases + self.vehicle_cases))

    def instances_of(self, case: Case) -> int:
        """Return how many layouts stand for the case."""
        return self.instances if case.blocked or case.shape == 'arbitrary' else 1

    def pairs_of(self, case: Case) -> int | None:
        """Return how many pairs to sample on each instance, or for each length."""
        if self.pairs is None:
            return None
        weight = _SHARE_PER_LENGTH if case.by_length else 1
        return math.ceil(weight * self.pairs / self.instances_of(case))

    def parts_of(self, case: Case) -> int:
        """Return the number of batches for each instance."""
        every_pair = case.size**4  # or somewhat fewer
        samples = 2 * case.size if case.by_length else 1  # about the number of lengths
        pairs = samples * (self.pairs_of(case) or every_pair)
        return math.ceil(min(pairs, every_pair) / _PAIRS_PER_BATCH)

    def batches(self) -> Iterator[Batch]:
        """Yield all of the work, in a fixed order."""
        for case in self._measured_cases:
            for instance in range(self.instances_of(case)):
                for part in range(self.parts_of(case)):
                    yield Batch(case, instance, part)

    @property
    def batch_count(self) -> int:
        """The number of batches."""
        return sum(self.instances_of(case) * self.parts_of(case) for case in self._measured_cases)

    def seed_for(self, purpose: str, case: Case, instance: int) -> int:
        """Return a seed that no other case, and no order of work, bears on."""
        name = f'{self.seed} {purpose} {case.shape} {case.size} {instance}'
        return random.Random(name).getrandbits(64)

    def layout(self, case: Case, instance: int) -> Roadmap:
        """Build one instance of a case."""
        if case.shape == 'arbitrary':
            roadmap = layouts.arbitrary(case.size, self.seed_for('points', case, instance))
        elif case.shape == 'hexagonal':
            roadmap = layouts.hexagonal(case.size)
        else:
            roadmap = layouts.rectangular(case.size)
        if case.blocked:
            return layouts.blocked(roadmap, self.seed_for('blocking', case, instance))
        return roadmap

    @property
    def _measured_cases(self) -> list[Case]:
        return [*self.cases, self.main_case._replace(by_length=True)]
