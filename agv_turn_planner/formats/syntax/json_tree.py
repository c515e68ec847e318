"""JSON text to a tree."""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any, NoReturn

import numpy as np

from .encoding import line_at
from .limits import MAX_NESTING
from .report import KeyPath, Lines, Report
from .tree import DECIMAL_COMMA, TOO_DEEP, lines_to_find, make_mapping

_START = re.compile(r'\s*(//|/\*(?!\*?[:/])|\{\s*["/])')  # '/**:' starts a ROS parameter file
_STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?'
_COMMENT = re.compile(rf'{_STRING}|((?://|#).*|/\*[\s\S]*?(?:\*/|\Z))')
_LAST_COMMA = re.compile(rf'{_STRING}|(,)(?=\s*[\]}}])')
_SEPARATORS = re.compile(r'[\s,:]*')

_CHUNK = 1 << 20  # characters measured at a time
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_DEPTH_STEPS = np.array([(byte in b'[{') - (byte in b']}') for byte in range(256)], np.int8)

# Numbers stay as typed, as they do in the other syntaxes.
_DECODER = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=make_mapping
)


def is_json(text: str) -> bool:
    """Tell JSON from YAML, also from YAML that starts with a brace."""
    return _START.match(text) is not None


def parse(text: str, report: Report) -> tuple[Any, str]:
    """Return the tree, and the text less any comments and commas that JSON does not allow."""
    try:
        return _decode(text, report), text
    except json.JSONDecodeError as error:
        if not text.startswith(('/', '#', ',', ']', '}'), error.pos):
            _refuse_syntax(error, report)
        text = _LAST_COMMA.sub(_blank, _COMMENT.sub(_blank, text))
    try:
        return _decode(text, report), text
    except json.JSONDecodeError as error:
        _refuse_syntax(error, report)


def find_lines(text: str, places: Collection[KeyPath]) -> Lines:
    """Return the lines of these places, and of the places that lead to them."""
    lines = lines_to_find(places)
    parents: list[tuple[KeyPath, int]] = [((), _skip(text, 0))]
    for parent, start in parents:
        for key, offset in _children(text, start):
            place = (*parent, key)
            if place in lines and len(lines[place]) < 2:
                lines[place].append(line_at(text, offset))
                parents.append((place, offset))
    return lines


def _children(text: str, start: int) -> Iterator[tuple[str | int, int]]:
    """Yield the key and the offset of each value in the list or object that starts here."""
    if text[start] not in '[{':
        return
    offset, index = _skip(text, start + 1), 0
    while text[offset] not in ']}':
        key: str | int = index
        if text[start] == '{':
            key, offset = _DECODER.raw_decode(text, offset)
            offset = _skip(text, offset)
        yield key, offset
        offset, index = _skip(text, _DECODER.raw_decode(text, offset)[1]), index + 1


def _skip(text: str, offset: int) -> int:
    separators = _SEPARATORS.match(text, offset)
    return separators.end() if separators else offset


def _blank(match: re.Match[str]) -> str:
    return re.sub('.', ' ', match[0]) if match[1] else match[0]


def _decode(text: str, report: Report) -> Any:
    """Return the tree, but first refuse nesting that would overflow the C stack."""
    depth, in_string, backslash = 0, False, b''
    for start in range(0, len(text), _CHUNK):
        chunk = backslash + text[start : start + _CHUNK].encode()
        if b'\\' in chunk:
            chunk = chunk.replace(b'\\\\', b'').replace(b'\\"', b'')
        backslash = b'\\' if chunk.endswith(b'\\') else b''
        # Most strings hold no mark, and two quotes in a row change nothing.
        structure = chunk.translate(None, _NOT_STRUCTURE).replace(b'""', b'')
        if structure:
            marks = np.frombuffer(structure, np.uint8)
            quoted = np.logical_xor.accumulate(marks == ord('"')) ^ in_string
            depths = depth + np.cumsum(_DEPTH_STEPS[marks] * ~quoted, dtype=np.int32)
            if depths.max() > MAX_NESTING:
                report.refuse(TOO_DEEP)
            depth, in_string = int(depths[-1]), bool(quoted[-1])
    return _DECODER.decode(text)


def _refuse_syntax(error: json.JSONDecodeError, report: Report) -> NoReturn:
    text = error.doc
    if error.pos >= len(text.rstrip()):
        fix = 'the file ends too early'
    elif re.fullmatch(r'\d,\d', text[max(error.pos - 2, 0) : error.pos + 1]):
        fix = DECIMAL_COMMA
    else:
        fix = 'look for a missing or stray comma, bracket or double quote'
    cause = error.msg.removesuffix(' at')
    report.refuse(f'not valid JSON: {cause} at column {error.colno}; {fix}', error.lineno)
