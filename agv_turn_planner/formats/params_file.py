"""What a ROS parameter file gives the planner, so that the vehicle is written once."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches

from .entry import Entry
from .syntax.report import Report
from .yaml_file import read_yaml

_VALUES = 'ros__parameters'
_PLANNERS = 'agv_turn_planner', 'planner_server'
_TYPO_SIMILARITY = 0.85  # high, since a section may hold any node's parameters


def read_parameters(name: str, known: Collection[str]) -> tuple[dict[str, Entry], Report]:
    """Return the entries of these parameters, with the file's report. Raises RoadmapError.

    The planner's sections are those for every node and for its name, or else the only one.
    """
    report = Report(name)
    sections = list(_sections(read_yaml(name, report), ''))
    planners = {node: None for node, _ in sections if node.rpartition('/')[2] in _PLANNERS}
    if len(named := [node for node in planners if '*' not in node]) > 1:
        report.refuse(f'it has sections for several planners: {", ".join(named)}; keep one')
    values = {}
    for node, section in sections:  # a later one wins, as in ROS
        if node in planners or node.rpartition('/')[2] in ('*', '**') or len(sections) == 1:
            for key, entry in _parameters(section, ''):
                if key in known or key.startswith('loads.'):
                    values[key] = entry
                elif '.' not in key and (
                    meant := get_close_matches(key, known, 1, _TYPO_SIMILARITY)
                ):
                    entry.warn(f'ignored {key!r} (did you mean {meant[0]!r}?)')
    report.raise_problems()
    if not values:
        report.refuse(
            f'it does not describe the vehicle; set max_speed and the rest in the {_VALUES} of '
            f'/**, {" or ".join(_PLANNERS)}'
        )
    return values, report


def _parameters(section: Entry, prefix: str) -> Iterator[tuple[str, Entry]]:
    for key, entry in section.members():
        name = f'{prefix}{key.value}'
        is_group = name.partition('.')[0] == 'loads' and isinstance(entry.value, dict)
        yield from _parameters(entry, f'{name}.') if is_group else [(name, entry)]


def _sections(tree: Entry, node: str) -> Iterator[tuple[str, Entry]]:
    for key, entry in tree.members():
        if key.value == _VALUES:
            yield node.strip('/'), entry
        elif entry.value is not None and not isinstance(entry.value, str | list):
            yield from _sections(entry, f'{node}/{key.value}')
