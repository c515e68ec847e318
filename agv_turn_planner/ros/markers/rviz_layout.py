"""For launch files: an RViz layout that opens on the whole roadmap, in the roadmap's frame."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from ...errors import RoadmapError
from ...formats import load_roadmap
from .opening_view import View, opening_view

_AGV_ARROW = {'Shaft Length': 11, 'Shaft Radius': 5, 'Head Length': 10, 'Head Radius': 12}  # pixels
_WILDCARDS = {'**': '(/[^/]+)*', '*': '/[^/]+'}


def fitted_layout(
    template: Path, folder: Path | str, params_file: Path, node_name: str, roadmap: str = ''
) -> str:
    """Write the template into the folder, fitted to the planner's roadmap, and return its path.

    `node_name` is the planner's, with its namespace. A `roadmap` wins over the parameter file's.
    If a file cannot be read this returns the template's path, and the planner will say why.
    """
    try:
        given = _parameters(params_file, node_name)
        loaded = load_roadmap(
            roadmap or given.get('roadmap', ''),
            given.get('level', ''),
            given.get('vehicle_type', ''),
        )
    except (OSError, UnicodeError, yaml.YAMLError, RoadmapError):
        return str(template)
    layout = yaml.safe_load(template.read_text())
    frame = given.get('roadmap_frame') or loaded.frame_id
    _fit(layout['Visualization Manager'], opening_view(loaded), frame.lstrip('/'))
    file = Path(folder, template.name)
    file.write_text(yaml.safe_dump(layout, sort_keys=False))
    return str(file)


def _fit(manager: dict[str, Any], view: View, frame: str) -> None:
    manager['Global Options']['Fixed Frame'] = frame
    manager['Views']['Current'].update(X=view.centre[0], Y=view.centre[1], Scale=1 / view.pixel)
    for display in manager['Displays']:
        if display['Class'].endswith('/Odometry'):
            display['Shape'].update({key: size * view.pixel for key, size in _AGV_ARROW.items()})


def _parameters(params_file: Path, node_name: str) -> dict[str, str]:
    """Return a node's parameters as typed. Later sections win."""
    full_name = re.sub('/+', '/', f'/{node_name}')
    found: dict[str, str] = {}
    for name, section in _sections(yaml.load(params_file.read_text(), yaml.BaseLoader), ''):
        parts = (_WILDCARDS.get(part, f'/{re.escape(part)}') for part in name.split('/') if part)
        if re.fullmatch(''.join(parts), full_name):
            found.update({key: value for key, value in section.items() if isinstance(value, str)})
    return found


def _sections(tree: object, name: str) -> Iterator[tuple[str, Mapping[str, object]]]:
    if isinstance(tree, dict):
        for key, branch in tree.items():
            if key == 'ros__parameters' and isinstance(branch, dict):
                yield name, branch
            else:
                yield from _sections(branch, f'{name}/{key}')
