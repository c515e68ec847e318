"""Collects what is wrong with a file, so that all of it can be said at once."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, NoReturn, TypeAlias

from ...errors import RoadmapError, did_you_mean, printable
from .limits import MAX_PROBLEMS

KeyPath: TypeAlias = tuple[str | int, ...]  # the keys and indices that lead to a value
Lines: TypeAlias = Mapping[KeyPath, Sequence[int]]  # a repeated key has several

# What other tools call our keys. By spelling alone, speed_limit would be taken for speed_factor.
OTHER_NAMES = {
    'vertices': ('nodes', 'waypoints', 'points'),
    'edges': ('lanes', 'links'),
    'id': ('name',),
    'from': ('source', 'start'),
    'to': ('target', 'end'),
    'bidirectional': ('two_way', 'twoway', 'one_way', 'oneway', 'directed'),
    'max_speed': ('speed_limit', 'abs_speed_limit', 'max_velocity'),
    'yaw': ('theta', 'heading', 'orientation'),
    'drive': ('reverse', 'backward', 'direction', 'orientation', 'orientation_constraint'),
    'curve': ('bezier', 'spline', 'trajectory', 'control_points'),
    'radius': ('arc',),
}

_SUGGESTION_BUDGET = 8_000_000  # pairs of characters; many typos in a huge file stay quick


class _Problem(NamedTuple):
    place: KeyPath
    message: str
    other_place: KeyPath | None
    line: int | None  # from the parser, which knows no places

    def covers(self, place: KeyPath) -> bool:
        return bool(self.place) and place[: len(self.place)] == self.place


class Report:
    """The problems and warnings of one file.

    Reading keeps no line numbers, which makes it quick. `find_lines` looks up the few that
    the messages need.
    """

    def __init__(self, file_name: str) -> None:
        self.find_lines: Callable[[Collection[KeyPath]], Lines] = lambda places: {}
        self.file_name = printable(file_name)
        self.problem_count = 0  # also of those that are not listed
        self._caveats = ''
        self._problems: list[_Problem] = []
        self._warnings: dict[str, KeyPath] = {}
        self._details: dict[str, str] = {}
        self._counts: Counter[str] = Counter()
        self._unknown_keys: dict[tuple[str, tuple[str, ...]], str] = {}
        self._suggestion_budget = _SUGGESTION_BUDGET

    def refuse(self, message: str, line: int | None = None) -> NoReturn:
        """Give up on the file."""
        where = f'{self.file_name}, line {line}' if line else self.file_name
        raise RoadmapError(f'{where}: {message}{self._caveats}') from None

    def add_problem(
        self,
        place: KeyPath,
        message: str,
        other_place: KeyPath | None = None,
        line: int | None = None,
    ) -> None:
        """Note a problem, unless it only follows from one noted at or around this place."""
        self.problem_count += 1
        if any(known.covers(place) for known in self._problems):
            return
        if len(self._problems) == MAX_PROBLEMS:
            self._raise_problems(f'more than {MAX_PROBLEMS} problems, among them')
        self._problems.append(_Problem(place, message, other_place, line))

    def add_warning(self, message: str, place: KeyPath = (), detail: str = '') -> None:
        """Note something that is not used. Those with one message are counted together.

        Only the first one's place and detail are shown.
        """
        if message not in self._warnings:
            self._warnings[message], self._details[message] = place, detail and f': {detail}'
        self._counts[message] += 1

    def add_caveat(self, message: str) -> None:
        """Note a warning that is also worth giving with an error, which it may explain."""
        self.add_warning(message)
        self._caveats += f' ({message})'

    def add_unknown_key(
        self, key: str, known: tuple[str, ...], place: KeyPath, advice: str = ''
    ) -> None:
        """Warn of a key that means nothing, with the advice or else the nearest known key."""
        if (key, known) not in self._unknown_keys and len(self._unknown_keys) < MAX_PROBLEMS:
            meant = [name for name in known if key.lower() in OTHER_NAMES.get(name, ())]
            hint = f'; {advice}' if advice else did_you_mean(meant[0] if meant else key[:60], known)
            hint = hint or f'; the keys here are {", ".join(known)}'
            self._unknown_keys[key, known] = f'ignored the unknown key {quote(key)}{hint}'
        self.add_warning(self._unknown_keys.get((key, known), 'ignored more unknown keys'), place)

    def suggest(self, name: str, known: Collection[str]) -> str:
        """Return `did_you_mean`'s hint, until hints have taken too long."""
        cost = max(len(name), 10) ** 2
        compared = min(len(known), self._suggestion_budget // cost)
        self._suggestion_budget -= compared * cost
        return did_you_mean(name, islice(known, compared))

    def raise_problems(self) -> None:
        """Raise a RoadmapError that lists the problems, if there are any."""
        if self._problems:
            self._raise_problems(f'{len(self._problems)} problems')

    def warnings(self, *, with_lines: bool) -> list[str]:
        """Return one line for each kind of warning, with its count and its first place."""
        lines = self.find_lines(self._warnings.values()) if with_lines and self._warnings else {}
        warnings = []
        for message, place in self._warnings.items():
            count = self._counts[message]
            times = '1 time, at' if count == 1 else f'{count} times, first at'
            first = _describe(place, lines) + self._details[message]
            warnings.append(f'{message} ({times} {first})' if place else message)
        return warnings

    def _raise_problems(self, heading: str) -> NoReturn:
        places = [problem.place for problem in self._problems]
        places += [problem.other_place for problem in self._problems if problem.other_place]
        lines = self.find_lines(places)
        messages = []
        for place, message, other, line in sorted(
            self._problems, key=lambda at: [at.line] if at.line else _lines_at(at.place, lines)
        ):
            where = f'line {line}' if line else _describe(place, lines)
            prefix = f'{where}: ' if where else ''
            suffix = f' {_describe(other, lines)}' if other else ''
            messages.append(prefix + message + suffix)
        if len(messages) == 1:
            self.refuse(messages[0])
        self.refuse('\n  '.join([f'{heading}:', *messages]))


def quote(text: str) -> str:
    """Return a file's text in a form that is short, and safe to print."""
    return repr(text if len(text) <= 60 else f'{text[:57]}...')


def _lines_at(place: KeyPath, lines: Lines) -> list[int]:
    """Return the place's lines; for a value that is missing, the line of what should hold it."""
    for length in range(len(place), 0, -1):
        if found := lines.get(place[:length]):
            return sorted(set(found))[: 2 if length == len(place) else 1]
    return []


def _describe(place: KeyPath, lines: Lines) -> str:
    path = ''.join(map(_step, place)).removeprefix('.')
    numbers = ' and '.join(f'line {number}' for number in _lines_at(place, lines))
    return f'{numbers}, {path}' if numbers else path


def _step(key: str | int) -> str:
    if isinstance(key, int):
        return f'[{key}]'
    return f'.{key}' if key.isidentifier() and len(key) <= 60 else f'.{quote(key)}'
