"""Typed reading of a parsed file, the same for every format."""

import math
import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from ..common.geometry import MAX_COORDINATE
from .key_spelling import KeyIndex, index_keys, speaks_of_a_door, unknown_keys, unknown_rules
from .syntax.limits import MAX_ID_CHARACTERS
from .syntax.report import OTHER_NAMES, KeyPath, Report, quote
from .syntax.tree import DECIMAL_COMMA, REPEATED

_Choice = TypeVar('_Choice')

FULL_TURN = math.tau + 0.02  # rad, with room for rounding; a larger angle is likely in degrees

_NOT_SET = (None, '', '~', 'null', 'Null', 'NULL', 'None')
_EMPTY: tuple[object, ...] = (*_NOT_SET, [], {})
_FLAGS = {
    **dict.fromkeys(('true', 'yes', 'on', 'y', '1'), True),
    **dict.fromkeys(('false', 'no', 'off', 'n', '0'), False),
}
_WHOLE_NUMBER = re.compile(r'\s*\+?(\d{1,20})(\.0*)?\s*')
_WITH_ANGLE_UNIT = re.compile(r'(?i)(.{1,40}?)\s*(?:(deg|degrees|°)|rad)\s*')
_UNUSABLE_CHARACTER = re.compile('[\0\ud800-\udfff]')  # no ROS message can carry these


class Entry:
    """A value in a file, and where it is.

    A value of the wrong kind does not raise. It is reported, and a stand-in is returned, so
    that a reader goes straight on and finds the file's other problems too.
    """

    __slots__ = ('_keys', '_parent', 'key', 'report', 'value')

    def __init__(
        self, value: Any, report: Report, parent: 'Entry | None' = None, key: str | int = ''
    ) -> None:
        self.value = value
        self.report = report
        self.key = key
        self._parent = parent
        self._keys: KeyIndex | None = None

    @property
    def place(self) -> KeyPath:
        """The keys and indices that lead here."""
        return (*self._parent.place, self.key) if self._parent else ()

    @property
    def is_set(self) -> bool:
        """Whether there is a value, and not one of the ways to write that there is none."""
        return self.value not in _NOT_SET

    @property
    def is_number_set(self) -> bool:
        """Whether there is a value, where NaN too means that there is none."""
        return self.is_set and self.value not in ('NaN', 'nan')

    def with_value(self, value: Any) -> 'Entry':
        """Return an entry at this place for a part of its text."""
        return Entry(value, self.report, self._parent, self.key)

    def __getitem__(self, name: str) -> 'Entry':
        """Return the field of this name, in any letter case. It need not be there."""
        key = (self._keys or self._index_keys())[name]
        if key is None:
            return Entry(None, self.report, self, name)
        return Entry(self.value[key], self.report, self, key)

    def has(self, name: str) -> bool:
        """Tell whether this is a mapping with such a key, whatever its value."""
        return isinstance(self.value, dict) and self._index_keys()[name] is not None

    def present(self, names: tuple[str, ...]) -> list[str]:
        """Return those of the names that are keys here."""
        return self._index_keys().among(names)

    def problem(self, message: str, other: 'Entry | None' = None) -> None:
        """Report a problem here. The place of `other` ends the message."""
        self.report.add_problem(self.place, message, other.place if other else None)

    def warn(self, message: str, detail: str = '') -> None:
        """Report something here that is not used. The detail is shown for the first of its kind."""
        self.report.add_warning(message, self.place, detail)

    def warn_of(self, unused: Mapping[str, str]) -> None:
        """Give the warning for each of these fields that holds something: once for each thing."""
        for name in self.present(tuple(unused)):
            if (field := self[name]).is_set and field.value:
                are_things = isinstance(field.value, list) and isinstance(field.value[0], dict)
                for _ in field.value if are_things else [field]:
                    field.warn(unused[name])

    def warn_of_doors(self, known: tuple[str, ...] = ()) -> None:
        """Warn of each unknown key here that speaks of a door or a lift."""
        keys = unknown_keys(tuple(self.value), known, False) if self._is_mapping() else ()
        for key in filter(speaks_of_a_door, keys):
            self[key].warn_if_door(key)

    def warn_if_door(self, name: str) -> None:
        """Warn if the value's name speaks of a door or a lift, and the value does not deny it."""
        if (
            speaks_of_a_door(name)
            and self.value not in _EMPTY
            and _FLAGS.get(str(self.value).lower(), True)
        ):
            self.warn(f'{quote(name)} is not used: no door or lift is worked, or waited for')

    def expect(self, wanted: str) -> None:
        """Report that the value is not what it should be."""
        if self.value is REPEATED:
            self.problem('is given more than once; remove or rename one')
        elif self.value is None:
            self.problem(f'is missing or empty{self.misspelling()}; it should be {wanted}')
        else:
            self.problem(f'should be {wanted}, not {_describe(self.value)}')

    def items(self, *, keep_empty: bool = False) -> Iterator['Entry']:
        """Yield the entries of a list. A list that is not set has none."""
        if isinstance(self.value, list):
            for index, value in enumerate(self.value):
                if keep_empty or (value and type(value) in (dict, list)) or value not in _EMPTY:
                    yield Entry(value, self.report, self, index)
        elif self.is_set:
            self.expect('a list')

    def members(self) -> Iterator[tuple['Entry', 'Entry']]:
        """Yield the name and the value of each member of a mapping whose keys are ids."""
        if isinstance(self.value, dict):
            for key, value in self.value.items():
                yield Entry(key, self.report, self, key), Entry(value, self.report, self, key)
        elif self.is_set:
            self.expect('a mapping')

    def check_keys(self, known: tuple[str, ...], *, typos_only: bool = False) -> None:
        """Warn of this mapping's unknown keys, or only of those very like a known one."""
        if not self._is_mapping():
            return
        for key in unknown_keys(tuple(self.value), known, typos_only):
            field = Entry(self.value[key], self.report, self, key)
            if field.value is REPEATED:
                field.expect('given once')
            elif not key.startswith('x-'):  # the usual home of anchors and notes
                self.report.add_unknown_key(key, known, field.place)

    def check_edge_keys(self, known: tuple[str, ...], advice: str) -> None:
        """Warn of the unknown keys that may bear on routes, in a format that allows any key."""
        if not (self._is_mapping() and unknown_keys(tuple(self.value), known, False)):
            return
        self.warn_of_doors(known)
        self.check_keys(known, typos_only=True)
        for key in unknown_rules(tuple(self.value), known):
            if self[key].is_set and self[key].value not in ([], {}):
                self.report.add_unknown_key(key, known, self[key].place, advice)

    def text(self) -> str:
        """Return an id or a name, exactly as typed."""
        text = self.value
        if isinstance(text, bool):
            return str(text).lower()
        if not isinstance(text, str) or not text:
            self.expect('a name or a number')
        elif len(text) > MAX_ID_CHARACTERS:
            self.problem(f'is longer than the limit of {MAX_ID_CHARACTERS} characters')
        elif not text.isprintable() and _UNUSABLE_CHARACTER.search(text):
            self.problem(f'{quote(text)} holds an escape that is not a character')
        else:
            return str(text)  # not a subclass that the parser marked it with
        return ''

    def optional_text(self) -> str | None:
        """Return an id or a name, or None where it is left empty."""
        return None if self.value in (None, '') else self.text()

    def number(
        self, default: float | None = None, wanted: str = 'a finite number with no unit'
    ) -> float:
        """Return a finite number. With no default it must be there."""
        text = self.value
        if default is not None and text in _NOT_SET:
            return default
        if isinstance(text, str):
            try:
                number = float(text.replace('−', '-'))
            except ValueError:
                number = math.nan
            if math.isfinite(number):
                return number
            if re.fullmatch(r'[-+−\d.\s]*,[\d.,\s]+', text):
                self.problem(f'{quote(text)} is ambiguous; {DECIMAL_COMMA}')
        self.expect(wanted)
        return default or 0.0

    def numbers(self) -> tuple[float, ...]:
        """Return a list of finite numbers. A list that is not set has none."""
        return tuple(item.number() for item in self.items(keep_empty=True))

    def angle(self) -> float:
        """Return radians, from a plain number or from one that ends in 'deg', '°' or 'rad'."""
        found = _WITH_ANGLE_UNIT.fullmatch(self.value) if isinstance(self.value, str) else None
        bare = self.with_value(found[1]) if found else self
        number = bare.number(wanted='an angle in radians, or in degrees as in 90deg')
        return math.radians(number) if found and found[2] else number

    def coordinate(self, per_metre: float = 1.0) -> float:
        """Return a position along one axis, in metres."""
        number = self.number() / per_metre
        if abs(number) > MAX_COORDINATE:
            self.problem(f'{number:g} is past the limit of ±{MAX_COORDINATE:g} m for coordinates')
        return number

    def whole_number(self) -> int:
        """Return a number that counts from 0, or -1 as the stand-in."""
        text = self.value
        if isinstance(text, str) and text.isdecimal() and len(text) <= 20:  # quicker than below
            return int(text)
        found = isinstance(text, str) and _WHOLE_NUMBER.fullmatch(text)
        if not found:
            self.expect('a whole number, 0 or more')
            return -1
        return int(found[1])

    def flag(self, *, default: bool = False) -> bool:
        """Return true or false, in any of their usual spellings."""
        if not self.is_set:
            return default
        word = str(self.value).strip().lower() if isinstance(self.value, str | bool) else ''
        if word not in _FLAGS:
            self.expect('true or false')
        return _FLAGS.get(word, default)

    def choice(self, choices: Mapping[str, _Choice], default: _Choice) -> _Choice:
        """Return what the word stands for. The choices are in lower case."""
        word = self.value.strip().lower() if isinstance(self.value, str) else ''
        if word not in choices and self.is_set:
            self.expect(f'one of {", ".join(choices)}')
        return choices.get(word, default)

    def misspelling(self) -> str:
        """Return a hint at the key that may have been meant for this missing field, or ''."""
        keys = self._parent.value if self._parent else None
        if not isinstance(keys, dict) or self.key in keys:
            return ''
        others = {key[:60].lower(): key for key in list(keys)[:100]}
        close = [name for name in OTHER_NAMES.get(str(self.key), ()) if name in others]
        close += get_close_matches(str(self.key).lower(), others, 1, 0.75)
        return f' (misspelt as {quote(others[close[0]])}?)' if close else ''

    def _is_mapping(self) -> bool:
        self._index_keys()  # which reports any other value
        return isinstance(self.value, dict)

    def _index_keys(self) -> KeyIndex:
        if self._keys is None:
            is_mapping = isinstance(self.value, dict)
            self._keys = index_keys(tuple(self.value) if is_mapping else ())
            for key in self._keys.respelt:
                first = quote(self._keys[key] or key)
                self.report.add_problem((*self.place, key), f'repeats {first}; remove one')
            if not is_mapping and self.is_set and self.value != []:  # some tools' empty mapping
                self.expect("a mapping of 'key: value'")
        return self._keys


def _describe(value: Any) -> str:
    if isinstance(value, list):
        return f'a list of {len(value)}' if value else 'an empty list'
    if isinstance(value, dict):
        return 'a mapping'
    return quote(value) if isinstance(value, str) else str(value).lower()
