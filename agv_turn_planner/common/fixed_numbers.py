"""The `number` of a vertex or an edge, which must mean one thing."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..errors import RoadmapError

LARGEST_NUMBER = 2**32 - 1


def fixed_numbers(
    keywords: Mapping[int, Mapping[str, Any]],
    ids: Sequence[str | None],
    name_of: Callable[[int], str],
) -> dict[int, int]:
    """Return the numbers by index. Only those of one name may share one. Raises RoadmapError."""
    numbers = {n: given['number'] for n, given in keywords.items() if 'number' in given}
    # An id that is a whole number is that number.
    owners = {name: n for n, name in enumerate(ids) if n not in numbers} if numbers else {}
    for n, number in numbers.items():
        if type(number) is not int or not 0 <= number <= LARGEST_NUMBER:
            raise RoadmapError(
                f'{name_of(n)} has number {number!r}; give a whole number up to {LARGEST_NUMBER}'
            )
        if name_of(first := owners.setdefault(str(number), n)) != name_of(n):
            raise RoadmapError(f'{name_of(first)} and {name_of(n)} both have the number {number}')
    return numbers
