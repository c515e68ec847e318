"""XML text to a tree.

An element is a mapping of its attributes to their text, and of its children's tags to lists of
elements. Text between tags is dropped, since no roadmap format has any.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection
from typing import Any, NoReturn
from xml.parsers import expat

from .limits import MAX_NESTING
from .report import KeyPath, Lines, Report, quote
from .tree import REPEATED, lines_to_find

_START = re.compile(r'\s*<[?!\w]')
# The text is decoded by now, and expat would refuse even a blank line before this.
_DECLARATION = re.compile(r'\s*<\?xml\s[^<>]*\?>')
_NOT_EXPANDED = 'entities and external references are not read; '
_FIXES = {
    expat.errors.XML_ERROR_TAG_MISMATCH: "look above for a missing '/>' or end tag",
    expat.errors.XML_ERROR_DUPLICATE_ATTRIBUTE: 'remove one',
    expat.errors.XML_ERROR_UNDEFINED_ENTITY: _NOT_EXPANDED + 'write the text itself',
    expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: "remove what follows the root's end tag",
    expat.errors.XML_ERROR_NO_ELEMENTS: 'the file ends too early',
    expat.errors.XML_ERROR_UNCLOSED_TOKEN: 'the file ends too early',
}
_USUAL_FIX = "look for a missing quote or '>', and write '&' as '&amp;' and '<' as '&lt;'"


class XmlDocument(dict[str, Any]):
    """The tree of an XML text: its one key is the root's tag."""


def is_xml(text: str) -> bool:
    """Tell XML from YAML, also from YAML that starts with '<<'."""
    return _START.match(text) is not None


def parse(text: str, report: Report) -> XmlDocument:
    """Return the tree. No entity is expanded, and no other file is opened."""
    parser = expat.ParserCreate()
    open_elements: list[dict[str, Any]] = [{}]

    def start(tag: str, element: dict[str, Any]) -> None:
        if len(open_elements) > MAX_NESTING:
            refuse(f'elements are nested past the limit of {MAX_NESTING} levels')
        if 'href' in element and tag.rpartition(':')[2] == 'include':
            refuse(f'{_NOT_EXPANDED}put the content of {quote(element["href"])} here')
        siblings = open_elements[-1].setdefault(tag, [])
        if isinstance(siblings, list):
            siblings.append(element)
        else:  # an attribute has this name too
            open_elements[-1][tag] = REPEATED
        open_elements.append(element)

    def check_doctype(_name: str, system: str | None, public: str | None, subset: bool) -> None:
        if system is not None or public is not None or subset:
            refuse(f'{_NOT_EXPANDED}remove the DOCTYPE, and write out what it stands for')

    def refuse(message: str) -> NoReturn:
        report.refuse(message, parser.CurrentLineNumber)

    parser.StartDoctypeDeclHandler = check_doctype
    try:
        _run(parser, text, start, lambda _tag: open_elements.pop())
    except expat.ExpatError as error:
        _refuse_syntax(error, text, report)
    return XmlDocument({tag: root for tag, [root] in open_elements[0].items()})


def find_lines(text: str, places: Collection[KeyPath]) -> Lines:
    """Return the lines on which the elements at these places, or around them, start."""
    lines = lines_to_find(places)
    parser = expat.ParserCreate()
    open_elements: list[tuple[KeyPath, Counter[str]]] = []

    def start(tag: str, _attributes: dict[str, Any]) -> None:
        place: KeyPath = (tag,)
        if open_elements:
            parent, seen = open_elements[-1]
            place = (*parent, tag, seen[tag])
            seen[tag] += 1
        for found in (place, place[:-1]):  # a list of elements starts with its first
            if found in lines and not lines[found]:
                lines[found].append(parser.CurrentLineNumber)
        open_elements.append((place, Counter()))

    _run(parser, text, start, lambda _tag: open_elements.pop())
    return lines


def _run(
    parser: Any, text: str, start: Callable[[str, Any], object], end: Callable[[str], object]
) -> None:
    parser.StartElementHandler, parser.EndElementHandler = start, end
    if declaration := _DECLARATION.match(text):
        text = re.sub('.', ' ', declaration[0]) + text[declaration.end() :]
    parser.Parse(text, True)


def _refuse_syntax(error: expat.ExpatError, text: str, report: Report) -> NoReturn:
    cause = expat.ErrorString(error.code)
    fix = 'resolve the merge conflict' if '\n<<<<<<<' in text else _FIXES.get(cause, _USUAL_FIX)
    report.refuse(f'not valid XML: {cause} at column {error.offset + 1}; {fix}', error.lineno)
