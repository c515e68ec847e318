"""Finds a broken limit far into a large YAML text, without parsing all that comes before.

The text's *outline* lacks each simple item of a list or a mapping that another item follows. A
simple item has no anchor, alias, tag or block of text, and closes each bracket and
quote on the line that opens it, so the rest is parsed as it would have been. A limit that the
outline breaks, the text therefore breaks too. What the outline hides, the full reading finds.
"""

import re
from collections.abc import Iterator

from ..common.geometry import MAX_COORDINATE
from ..errors import RoadmapError
from .entry import TOO_FAR, Entry
from .syntax import yaml_tree
from .syntax.report import Report
from .syntax.tree import TOO_DEEP

_QUICKLY_PARSED = 1_000_000  # characters
_LARGEST_SHARE = 0.1  # of the text; with a larger outline, a sound file would be parsed twice

_WORDS = r'[^\n\'"\[\]{}&*!|>?#\\]*'
_QUOTED = r"'[\w .-]*'" + r'|"[\w .-]*"'
_FLAT = rf'{_WORDS}(?:(?:{_QUOTED}){_WORDS})*'
_NESTED = rf'{_WORDS}(?:(?:{_QUOTED}|[\[{{]{_FLAT}[\]}}]){_WORDS})*'
_CONTENT = rf'{_WORDS}(?:(?:{_QUOTED}|[\[{{]{_NESTED}[\]}}]){_WORDS})*(?: #[\w .,-]*)?'
_KEY = rf'(?:\w[\w .-]*|{_QUOTED}):\s'
# The bounds keep the matcher's time and memory small.
_LINE = rf'(?=.{{0,300}}\n){_CONTENT}\n'
_ITEM = rf'{_LINE}(?:(?=(?P=indent) ){_LINE}){{0,12}}'
_SIMPLE_ITEMS = re.compile(
    rf'(?<=\n)(?=(?P<indent> {{0,16}})(?:(?P<dash>- )|{_KEY}))'
    rf'(?:{_ITEM}(?=(?P=indent)(?(dash)- |{_KEY}))){{1,1000}}',
)
# A huge number, or lists inside each other with no brackets. Their lines are kept.
_SUSPECT = re.compile(r'([ \[,-](?:\d{9}|[\d.]{1,20}[eE]\+?\d|- - - ))')
_MOST_SUSPECTS = 1000


def check_limits(text: str, report: Report) -> None:
    """Refuse a large text whose outline is past the limit on nesting, aliases or coordinates."""
    if len(text) <= _QUICKLY_PARSED:
        return
    outline = _outline(text)
    if len(outline) - outline.count('\n') > _LARGEST_SHARE * len(text):
        return
    scratch = Report(report.file_name)  # the outline's other problems need not be the text's
    try:
        root = Entry(yaml_tree.parse(outline, scratch), scratch)
        far = next((at for at in _coordinates(root) if abs(at.number(0.0)) > MAX_COORDINATE), None)
    except RoadmapError as error:
        if str(error).endswith((TOO_DEEP, yaml_tree.TOO_MANY_ALIASES)):
            raise
        return
    if far and '<<' not in outline:  # a line that is left out may override a merged value
        lines = yaml_tree.find_lines(outline, [far.place])
        line = [found for found in lines.values() if found][-1][0]
        report.refuse(f'{far.number():g} {TOO_FAR}', line)


def _outline(text: str) -> str:
    """Blank the simple items, so that each line keeps its number."""
    pieces = _SUSPECT.split(text, _MOST_SUSPECTS)  # a line that is cut in two is not simple
    return ''.join(
        _SIMPLE_ITEMS.sub(lambda items: '\n' * items[0].count('\n'), piece) for piece in pieces
    )


def _coordinates(root: Entry) -> Iterator[Entry]:
    """Yield those of our own format. In the others, they count only on the chosen level."""
    if not (root.has('vertices') and root.has('edges')):
        return
    listed = root['vertices']
    by_id = isinstance(listed.value, dict)
    for vertex in (value for _, value in listed.members()) if by_id else listed.items():
        yield from vertex.items() if isinstance(vertex.value, list) else (vertex['x'], vertex['y'])
