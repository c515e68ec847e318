"""Everything that the library raises on purpose, and how a message shows a name."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

_MOST_NAMES_COMPARED = 20_000  # keeps a typo on a huge roadmap from taking seconds to report


class RoadmapError(Exception):
    """A roadmap cannot be used. The message names the file, the place and the cause."""


class PlanningError(Exception):
    """A request cannot be met. Each cause has a subclass. The message is one printable line."""

    def __str__(self) -> str:
        return printable(super().__str__())


class SettingError(PlanningError, ValueError):
    """A vehicle limit, a tolerance or the choice of heuristic is not valid."""


class InvalidRequestError(PlanningError, ValueError):
    """The request is malformed, or past a limit."""


class UnknownPlaceError(InvalidRequestError):
    """No vertex or station has that name."""


class UnknownEdgeError(InvalidRequestError):
    """No edge has that name."""


class StartOutsideMapError(PlanningError):
    """The start is too far from every lane."""


class GoalOutsideMapError(PlanningError):
    """The goal, or a via point, is too far from every lane."""


class NoRouteError(PlanningError):
    """No route leads to the goal. The message says what is in the way."""


class PlanningTimeoutError(PlanningError):
    """The search ran past its time limit."""


class PlanningCancelledError(PlanningError):
    """The caller asked for the search to stop."""


def printable(text: str) -> str:
    r"""Spell out line breaks, escapes and other control characters, which any name may hold.

    >>> print(printable('Tür\n\x1b[2J'))
    Tür\n\x1b[2J
    """
    return ''.join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return a suggestion to append to a message, or '' when no known name is close.

    >>> did_you_mean('Dok', ['dock', 'scale'])
    " (did you mean 'dock'?)"
    """
    by_lower_case = {other.lower(): other for other in islice(known, _MOST_NAMES_COMPARED)}
    matches = get_close_matches(name.lower(), by_lower_case, n=1)
    return f' (did you mean {by_lower_case[matches[0]]!r}?)' if matches else ''
