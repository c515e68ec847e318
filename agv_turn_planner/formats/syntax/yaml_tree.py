"""YAML text to a tree, straight from the parser's events.

PyYAML's own loaders would turn the ids `no` and `010` into False and 8, let a repeated key
win, recurse without limit, and take several times the time and memory.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NoReturn

import yaml

from .encoding import line_at
from .limits import MAX_ALIAS_CHARACTERS, MAX_NESTING
from .report import KeyPath, Lines, Report, quote
from .tree import DECIMAL_COMMA, TOO_DEEP, UnquotedWithColon, lines_to_find, make_mapping

_STANDARD_TAG = 'tag:yaml.org,2002:'
_HARMLESS_TAGS = {'!'} | {
    _STANDARD_TAG + name
    for name in ('str', 'int', 'float', 'bool', 'null', 'seq', 'map', 'python/tuple')
}
_STARTS = (yaml.SequenceStartEvent, yaml.MappingStartEvent)
_ENDS = (yaml.SequenceEndEvent, yaml.MappingEndEvent)
_SPLIT_NUMBER = re.compile(r'[-+−]?\d+\.\d+([eE][-+]?\d+)?')  # with a point for its comma
_CONTROL_CHARACTER = re.compile('[\0-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]')


class _MergeKey(str):
    """A '<<' without quotes. In quotes it is an ordinary id."""


def parse(text: str, report: Report) -> Any:
    """Return the tree of the text's one document, or None if it has none."""
    try:
        return _TreeBuilder(report).build(_events(text))
    except yaml.MarkedYAMLError as error:
        _refuse_syntax(error, text, report)
    except (yaml.YAMLError, ValueError, OverflowError):  # the last two: an escape past Unicode
        found = _CONTROL_CHARACTER.search(text)
        report.refuse(
            f'YAML does not allow the character {quote(found[0]) if found else "escaped here"}',
            line_at(text, found.start()) if found else None,
        )


def find_lines(text: str, places: Collection[KeyPath]) -> Lines:
    """Return the lines of these places, and of the places that lead to them."""
    lines = lines_to_find(places)
    parents: list[_OpenContainer] = []
    events = _events(text)
    for event in events:
        if isinstance(event, _ENDS):
            parents.pop()
        elif isinstance(event, yaml.NodeEvent):
            place: KeyPath = ()
            if parents:
                place, starts_entry = parents[-1].advance(event)
                if starts_entry and place in lines:
                    lines[place].append(_line(event))
            if not isinstance(event, _STARTS):
                continue
            if parents and place not in lines:
                _skip_to_end(events)
            else:
                parents.append(_OpenContainer(place, isinstance(event, yaml.MappingStartEvent)))
    return lines


def _skip_to_end(events: Iterator[Any]) -> None:
    """Pass over the rest of the list or mapping that has just started."""
    depth = 1
    while depth:
        kind = type(next(events))
        if kind is not yaml.ScalarEvent:
            depth += (kind in _STARTS) - (kind in _ENDS)


@dataclass
class _OpenContainer:
    """How far `find_lines` has come in a list or a mapping."""

    place: KeyPath
    is_mapping: bool
    count: int = 0
    key: str | int = 0

    def advance(self, event: Any) -> tuple[KeyPath, bool]:
        starts_entry = not self.is_mapping or self.count % 2 == 0
        if starts_entry:
            self.key = getattr(event, 'value', '') if self.is_mapping else self.count
        self.count += 1
        return (*self.place, self.key), starts_entry


class _TreeBuilder:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._anchors: dict[str, tuple[Any, int]] = {}  # the value, and its size in characters
        self._expanded = 0  # characters that the aliases so far stand for
        self._is_garbled = False  # then a reader would find problems that are not there

    def build(self, events: Iterator[Any]) -> Any:
        items: list[Any] = []  # of the innermost open list or mapping; at first, the documents
        outer: list[tuple[list[Any], Any, int]] = []
        value: Any
        for event in events:
            kind = type(event)
            if kind is yaml.ScalarEvent:
                value, start, expanded = event.value or None, event, self._expanded
                if value == '<<' and not event.style:
                    value = _MergeKey(value)
                elif value and ' - [' in value and value.endswith(']'):
                    self._check_swallowed_entry(event)
                elif value and ':' in value and not event.style:
                    value = UnquotedWithColon(value)
            elif kind in _STARTS:
                if len(outer) == MAX_NESTING:
                    self._refuse(TOO_DEEP, event)
                outer.append((items, event, self._expanded))
                items = []
                continue
            elif kind in _ENDS:
                value = items
                items, start, expanded = outer.pop()
                if kind is yaml.MappingEndEvent:
                    value = self._mapping(value, start)
            else:
                if kind is yaml.AliasEvent:
                    items.append(self._expand(event))
                elif kind is yaml.DocumentEndEvent:
                    items = list(filter(None, items))
                    if len(items) > 1:
                        self._refuse("a second document starts here; remove the '---'", start)
                continue
            if start.tag:
                self._check_tag(start)
            if start.anchor:
                size = event.end_mark.index - start.start_mark.index + self._expanded - expanded
                self._anchors[start.anchor] = value, size
            items.append(value)
        if self._is_garbled:
            self._report.raise_problems()
        return items[0] if items else None

    def _mapping(self, items: list[Any], start: Any) -> dict[str, Any]:
        keys = items[::2]
        pairs = list(zip(keys, items[1::2], strict=True))
        kinds = set(map(type, keys))
        if kinds - {str, UnquotedWithColon, _MergeKey}:
            sound = list(takewhile(lambda key: isinstance(key, str), keys))
            which = f'the key after {quote(sound[-1])}' if sound else 'the first key'
            self._refuse(
                f'in the mapping that starts here, {which} is empty, a list or a mapping; '
                'look for a missing name or a stray bracket',
                start,
            )
        if start.flow_style and None in items:
            pairs = self._without_bare_keys(pairs, start)
        if _MergeKey not in kinds:
            return make_mapping(pairs)
        sources, *others = (value for key, value in pairs if isinstance(key, _MergeKey))
        if others:
            self._refuse("'<<' is given twice; write '<<: [*first, *second]'", start)
        merged: dict[str, Any] = {}
        for source in reversed(sources) if isinstance(sources, list) else [sources]:
            if not isinstance(source, dict):
                self._refuse("'<<' merges mappings only, as in '<<: *name'", start)
            merged |= source
        return merged | make_mapping([pair for pair in pairs if type(pair[0]) is not _MergeKey])

    def _without_bare_keys(self, pairs: list[tuple[str, Any]], start: Any) -> list[tuple[str, Any]]:
        """Catch {x: 1,5} and {x:1}, in which YAML takes '5' and 'x:1' for keys.

        A split number is put together again, so that the file's other problems can be found.
        """
        kept: list[tuple[str, Any]] = []
        strays = []
        for key, value in pairs:
            if value is not None or not (key[0].isdigit() or ':' in key):
                kept.append((key, value))
                continue
            strays.append(key)
            name, whole = kept[-1] if kept else ('', None)
            if isinstance(whole, str) and _SPLIT_NUMBER.fullmatch(f'{whole}.{key}'):
                kept[-1] = name, f'{whole}.{key}'
            else:
                self._is_garbled = True
        for key in strays[:1]:
            fix = "put a space after the ':'" if ':' in key else DECIMAL_COMMA
            cause = f'{quote(key)} is read as a key with no value'
            self._report.add_problem((), f'{cause}; {fix}', line=_line(start))
        return kept

    def _check_swallowed_entry(self, scalar: Any) -> None:
        """Catch a list entry that is indented so far that it continues the text above it."""
        if not scalar.style and scalar.end_mark.line > scalar.start_mark.line:
            cause = f'{quote(scalar.value)} is read as one text over several lines'
            self._report.add_problem((), f"{cause}; indent the '-' less", line=_line(scalar))
            self._is_garbled = True

    def _expand(self, alias: Any) -> Any:
        if alias.anchor not in self._anchors:
            hint = self._report.suggest(alias.anchor[:60], self._anchors)
            hint = hint or "; put a name that starts with '*' in quotes"
            self._refuse(
                f'the alias {quote("*" + alias.anchor)} has no complete anchor before it{hint}',
                alias,
            )
        value, size = self._anchors[alias.anchor]
        self._expanded += size
        if self._expanded > MAX_ALIAS_CHARACTERS:
            self._refuse(
                f'aliases expand past the limit of {MAX_ALIAS_CHARACTERS:,} characters', alias
            )
        return value

    def _check_tag(self, event: Any) -> None:
        if event.tag not in _HARMLESS_TAGS:
            tag = quote(event.tag.replace(_STANDARD_TAG, '!!'))
            self._refuse(f'the YAML tag {tag} is not supported; write a plain value', event)

    def _refuse(self, message: str, event: Any) -> NoReturn:
        self._report.refuse(message, _line(event))


def _events(text: str) -> Iterator[Any]:
    parser = getattr(yaml, 'CBaseLoader', yaml.BaseLoader)(text)
    return iter(parser.get_event, None)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _refuse_syntax(error: Any, text: str, report: Report) -> NoReturn:
    mark = error.problem_mark
    if 'nesting depth' in error.problem:  # a newer parser looks ahead, and stops by itself
        report.refuse(TOO_DEEP, mark.line + 1)
    line = text[text.rfind('\n', 0, mark.index) + 1 : mark.index + 1]
    context = f' {error.context}' if error.context else ''
    if error.context_mark and error.context_mark.line != mark.line:
        context += f' from line {error.context_mark.line + 1}'
    if '\t' in line:
        fix = 'use spaces, not tabs'
    elif '\n<<<<<<<' in text:
        fix = 'resolve the merge conflict'
    elif '`' in line:
        fix = 'remove the ``` lines'
    elif 'cannot start any token' in error.problem:
        fix = f'put a name that starts with {quote(line[-1:])} in quotes'
    elif 'flow' in context:
        fix = 'look for a missing comma or bracket'
    elif 'quoted' in context:
        fix = 'look for a missing quote'
    else:
        fix = "check the indentation, and that a space follows each ':' and '-'"
    report.refuse(f'not valid YAML: {error.problem}{context}; {fix}', mark.line + 1)
