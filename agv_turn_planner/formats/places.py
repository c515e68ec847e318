"""Reads named places: those of a roadmap, or a table of name, x, y and perhaps yaw."""

import csv
import math
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..common.geometry import MAX_COORDINATE
from ..common.whole_file import expand_home
from ..roadmap import Roadmap
from .entry import FULL_TURN
from .loading import load_roadmap
from .syntax.encoding import read_text
from .syntax.report import Report, quote

Places = dict[str, tuple[float, ...]]

_TABLES = ('.csv', '.tsv', '.tab', '.txt')
_HEADINGS = {
    'name': ('name', 'place', 'station', 'vertex', 'location', 'label', 'id'),
    'x': ('x',),
    'y': ('y',),
    'yaw': ('yaw', 'heading', 'theta', 'angle', 'orientation'),
}
_LENGTHS = {'': 1.0, 'm': 1.0, 'cm': 0.01, 'mm': 0.001}
_ANGLES = {'': 1.0, 'rad': 1.0, 'radians': 1.0} | dict.fromkeys(
    ('deg', 'degrees', '°'), math.pi / 180
)
_QUANTITY = re.compile(r'([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z°]*)')
_MOST_TITLE_LINES = 20


def place_names(roadmap: Roadmap) -> list[str]:
    """Return a roadmap's stations; or else the vertices that have names; or else them all."""
    named = [name for name in roadmap.ids if not name.rpartition('/')[2].isdecimal()]
    return list(roadmap.stations or named or roadmap.ids)


def load_places(path: str | os.PathLike[str]) -> Places:
    """Return (x, y) or (x, y, yaw) by name. Raises RoadmapError, which names the line at fault."""
    report = Report(os.fspath(path))
    if Path(path).suffix.lower() in _TABLES:
        return _read_table(read_text(expand_home(path), report).split('\n'), report)
    roadmap, places = load_roadmap(path), {}
    if roadmap.levels:
        report.refuse('a map has one level, and these places are on several')
    for name in place_names(roadmap):
        vertices = roadmap.find_vertices(name)
        for vertex in vertices:
            yaw = [roadmap.yaws[vertex]] if vertex in roadmap.yaws else []
            places[roadmap.ids[vertex] if vertices[1:] else name] = (
                *roadmap.position(vertex),
                *yaw,
            )
    return places


def _read_table(lines: Sequence[str], report: Report) -> Places:
    delimiter, first, columns = _layout(lines, report)
    heading = _cells(lines[first - 1], delimiter) if first else [''] * 4
    places: Places = {}
    for number, line in enumerate(lines[first:], first + 1):
        try:
            cells = _cells(line, delimiter)
            if (
                not any(cells)
                or cells == heading
                or (line.startswith(('#', '```')) and not any(cells[2:]))
            ):
                continue
            if any(cells[len(heading) :]):
                raise ValueError(f'has over {len(heading)} values; write decimals with a point')
            name, values = _read_row(cells + [''] * len(heading), columns)
            if name in places:
                raise ValueError(f'{quote(name)} is listed twice')
        except (ValueError, csv.Error) as error:
            report.refuse(str(error), number)
        places[name] = values
    if not places:
        report.refuse('lists no places; write a line of name, x, y and perhaps yaw for each')
    return places


def _layout(lines: Sequence[str], report: Report) -> tuple[str, int, dict[str, tuple[int, str]]]:
    """Return the delimiter, the first line after the heading, and each column with its unit."""
    for number, line in enumerate(lines[:_MOST_TITLE_LINES], 1):
        for delimiter in '\t;,| ':
            words = [
                re.findall(r'[^\W_]+|°', cell.lower()) for cell in _cells(line[:999], delimiter)
            ]
            columns = dict(_columns(words))
            if 'x' in columns and 'y' in columns:
                if sum(each[:1] in (['x'], ['y']) for each in words) > 2:
                    report.refuse('has two columns for x or for y; remove one', number)
                others = set(range(len(words))) - {n for n, _ in columns.values()}
                if not (others or 'name' in columns):
                    report.refuse("has no column for the places' names", number)
                return delimiter, number, {'name': (min(others, default=0), ''), **columns}
    sample = next((line for line in lines if line.strip() and not line.startswith('#')), '')
    delimiter = next((each for each in '\t;,|' if each in sample), ' ')
    return delimiter, 0, {key: (n, '') for n, key in enumerate(_HEADINGS)}


def _columns(words: Sequence[list[str]]) -> Iterator[tuple[str, tuple[int, str]]]:
    for key, names in _HEADINGS.items():
        found = (n for name in names for n, each in enumerate(words) if each[:1] == [name])
        if (column := next(found, None)) is not None:
            yield key, (column, words[column][-1] if words[column][1:] else '')


def _cells(line: str, delimiter: str) -> list[str]:
    text = line.strip() if delimiter == ' ' else line
    cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _read_row(
    cells: list[str], columns: dict[str, tuple[int, str]]
) -> tuple[str, tuple[float, ...]]:
    if not (name := cells[columns['name'][0]]):
        raise ValueError('the place has no name')
    keys = ['x', 'y'] + ['yaw'] * bool('yaw' in columns and cells[columns['yaw'][0]])
    return name, tuple(_quantity(key, cells[columns[key][0]], columns[key][1]) for key in keys)


def _quantity(key: str, text: str, column_unit: str) -> float:
    units = _ANGLES if key == 'yaw' else _LENGTHS
    plain = unicodedata.normalize('NFKC', text).lower()
    match = _QUANTITY.fullmatch(plain.replace(',', '.').replace('\N{MINUS SIGN}', '-'))
    if not match:
        raise ValueError(f'{key} should be a number, not {quote(text)}; a line is name, x, y, yaw')
    if (unit := match[2] or column_unit) not in units:
        raise ValueError(f'{key} is in {quote(unit)}; use one of {", ".join(filter(None, units))}')
    if unit in ('cm', 'mm') and re.search(r'\d\.\d{3}$', match[1]):
        raise ValueError(f'{quote(text)} may be thousands or a fraction; write whole {unit}')
    value = float(match[1]) * units[unit]
    if key == 'yaw' and not unit and abs(value) > FULL_TURN:
        raise ValueError(f'a yaw of {text} is over a full turn; for degrees, write {text}deg')
    if abs(value) > MAX_COORDINATE:
        raise ValueError(f'{key} is too large at {quote(text)}')
    return value
