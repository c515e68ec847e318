"""From a path to a Roadmap: read the text, parse it, tell its format, and read that."""

import gc
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from numbers import Real

from ..common.whole_file import expand_home
from ..errors import RoadmapError
from ..roadmap import Roadmap
from . import detection
from .entry import Entry
from .roadmap_builder import DOOR_TIME, LIFT_TIME, Selection
from .syntax import json_tree, xml_tree, yaml_tree
from .syntax.encoding import read_text
from .syntax.limits import MAX_BRACKETS, MAX_TRAVEL_TIME
from .syntax.report import Report

_LOGGER = logging.getLogger('agv_turn_planner')
_MOST_CHARACTERS_PARSED_TWICE = 2_000_000  # past this, a warning gives its entry but no line


def load_roadmap(
    path: str | os.PathLike[str],
    level: str | None = None,
    vehicle_type: str | None = None,
    *,
    use_holds: bool = False,
    door_time: float = DOOR_TIME,
    lift_time: float = LIFT_TIME,
) -> Roadmap:
    """Read a roadmap in our YAML, Nav2 GeoJSON, Open-RMF, LIF or openTCS; the content tells.

    `level` and `vehicle_type` choose the part of a file that holds several. What the file says
    and the roadmap cannot honour is logged, and listed in the roadmap's `warnings`.

    With `use_holds`, another tool's doors, lifts and corridors become holds, and a building loads
    whole. The AGV is then expected to wait `door_time` and `lift_time` seconds for them.

    Raises RoadmapError, which names the file and lists its problems.
    """
    name = os.fspath(path)
    if not name:
        raise RoadmapError('no roadmap file was given')
    report = Report(name)
    for option, seconds in ('door_time', door_time), ('lift_time', lift_time):
        if not (isinstance(seconds, Real) and 0 <= seconds <= MAX_TRAVEL_TIME):
            raise RoadmapError(f'{option} must be seconds, 0 or more, not {seconds!r}')
    level, vehicle_type = (None if x in (None, '') else str(x) for x in (level, vehicle_type))
    selection = Selection(level, vehicle_type, use_holds, door_time, lift_time)
    roadmap = None
    with _garbage_collection_paused(), suppress(MemoryError):
        roadmap = _read(read_text(expand_home(name), report), selection, report)
    if roadmap is None:  # only here has the memory been freed
        report.refuse('there is not enough memory to read this file')
    for warning in roadmap.warnings:
        _LOGGER.warning('%s: %s', report.file_name, warning)
    return roadmap


def _read(text: str, selection: Selection, report: Report) -> Roadmap:
    builder = detection.read(_parse(text, report), selection)
    report.raise_problems()
    if not builder.vertices:
        report.refuse('the roadmap has no vertices')
    if not builder.edges:
        report.add_warning('the roadmap has no edges to drive on')
    try:
        roadmap = Roadmap(
            builder.vertices.values(),
            builder.edges,
            frame_id=builder.frame_id,
            stations=builder.stations,
            warnings=report.warnings(with_lines=len(text) <= _MOST_CHARACTERS_PARSED_TWICE),
        )
        return roadmap.on_level(builder.only_level) if builder.only_level else roadmap
    except RoadmapError as error:  # of what only the whole roadmap shows
        report.refuse(str(error))


def _parse(text: str, report: Report) -> Entry:
    detection.refuse_by_start(text, report)
    if sum(map(text.count, '[{<')) > MAX_BRACKETS:
        report.refuse(f'the file is past the limit of {MAX_BRACKETS:,} lists, mappings and tags')
    if json_tree.is_json(text):
        tree, text = json_tree.parse(text, report)
        report.find_lines = partial(json_tree.find_lines, text)
    elif xml_tree.is_xml(text):
        tree = xml_tree.parse(text, report)
        report.find_lines = partial(xml_tree.find_lines, text)
    else:
        tree = yaml_tree.parse(text, report)
        report.find_lines = partial(yaml_tree.find_lines, text)
    return Entry(tree, report)


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """Keep the garbage collector from visiting millions of new objects over and over."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
