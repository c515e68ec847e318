"""One line of the table: our figure beside a peer's, and whether the target holds."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

_Result = TypeVar('_Result')

HEADER = '| Work | Ours | Beside | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|---|'


class Row(NamedTuple):
    """Samples of ours and of a peer's. The ratio is that of their medians."""

    work: str
    ours: Sequence[float]
    peer_name: str
    peer: Sequence[float]
    unit: str
    most_ratio: float = math.inf  # a figure with no target

    @property
    def ratio(self) -> float:
        return float(np.median(self.ours) / np.median(self.peer))

    @property
    def is_met(self) -> bool:
        return self.ratio <= self.most_ratio

    def __str__(self) -> str:
        verdict = f'≤ {self.most_ratio:.2g}', 'yes' if self.is_met else 'NO'
        return table_line(
            self.work,
            summary(self.ours, self.unit),
            self.peer_name,
            summary(self.peer, self.unit),
            f'{self.ratio:.3f}',
            *(verdict if self.most_ratio < math.inf else '––'),
        )


def table_line(*cells: str) -> str:
    """Return a row of a Markdown table."""
    return f'| {" | ".join(cells)} |'


def summary(samples: Sequence[float], unit: str) -> str:
    """Return 'median / 99th percentile', or the one sample that there is."""
    figures = np.percentile(samples, [50, 99]) if len(samples) > 1 else samples
    text = ' / '.join(f'{figure:.3g}' if figure < 100 else f'{figure:.0f}' for figure in figures)
    return f'{text} {unit}'.strip()


def timed(work: Callable[..., _Result], *arguments: object) -> tuple[_Result, float]:
    """Return the work's result, and the seconds that it took."""
    begin = time.perf_counter()
    result = work(*arguments)
    return result, time.perf_counter() - begin
