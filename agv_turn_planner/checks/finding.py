"""What a check has to say."""

from dataclasses import dataclass, field
from typing import Literal

from ..geometry import Point


@dataclass(frozen=True)
class Finding:
    """One kind of fault in a roadmap, with every place that has it.

    The message gives the count and names the first few. `kind` is for programs to match on.
    """

    severity: Literal['error', 'warning']
    kind: str
    message: str
    positions: tuple[Point, ...] = field(default=(), repr=False)
    vertices: tuple[str, ...] = field(default=(), repr=False)  # ids
    edges: tuple[int, ...] = field(default=(), repr=False)  # indices
