"""From a path to a Roadmap: read the text, parse it, tell its format, and read that."""

import gc
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ..common.whole_file import expand_home
from ..errors import RoadmapError
from ..roadmap import Roadmap
from . import detection, other_files, yaml_prescan
from .entry import Entry
from .nav2_shortcuts import without_drawing
from .roadmap_builder import Selection
from .syntax import json_tree, xml_tree, yaml_tree
from .syntax.encoding import read_text
from .syntax.report import Report

_LOGGER = logging.getLogger('agv_turn_planner')
_MOST_CHARACTERS_PARSED_TWICE = 2_000_000  # past this, a warning gives its entry but no line


def load_roadmap(
    path: str | os.PathLike[str], level: str | None = None, vehicle_type: str | None = None
) -> Roadmap:
    """Read a roadmap in our YAML, Nav2 GeoJSON, Open-RMF, LIF or openTCS; the content tells.

    `level` and `vehicle_type` choose the part of a file that holds several. What the file says
    and the roadmap cannot honour is logged, and listed in the roadmap's `warnings`.

    Raises RoadmapError, which names the file and lists its problems.
    """
    name = os.fspath(path)
    if not name:
        raise RoadmapError('no roadmap file was given')
    report = Report(name)
    selection = Selection(_as_name(level), _as_name(vehicle_type))
    with _garbage_collection_paused():
        text = read_text(expand_home(name), report)
        builder = detection.read(_parse(text, report), selection)
        report.raise_problems()
        if not builder.vertices:
            report.refuse('the roadmap has no vertices')
        if not builder.edges:
            report.add_warning('the roadmap has no edges to drive on')
        roadmap = Roadmap(
            builder.vertices.values(),
            builder.edges,
            frame_id=builder.frame_id,
            stations=builder.stations,
            warnings=report.warnings(with_lines=len(text) <= _MOST_CHARACTERS_PARSED_TWICE),
        )
        del builder  # or the collector's first pass would visit all of it
    for warning in roadmap.warnings:
        _LOGGER.warning('%s: %s', report.file_name, warning)
    return roadmap


def _as_name(choice: object) -> str | None:
    return None if choice in (None, '') else str(choice)


def _parse(text: str, report: Report) -> Entry:
    other_files.refuse_by_start(text, report)
    if json_tree.is_json(text):
        tree, text = json_tree.parse(text, report, without_drawing)
        report.find_lines = partial(json_tree.find_lines, text)
    elif xml_tree.is_xml(text):
        tree = xml_tree.parse(text, report)
        report.find_lines = partial(xml_tree.find_lines, text)
    else:
        yaml_prescan.check_limits(text, report)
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
