"""For launch files: an RViz layout that opens on the whole roadmap, in the roadmap's frame."""

from pathlib import Path
from typing import Any

import yaml

from ...errors import RoadmapError
from ...formats import load_roadmap
from ..bringup.parameter_file import LaunchError, ParameterSections
from .opening_view import View, opening_view

_AGV_ARROW = {'Shaft Length': 12, 'Shaft Radius': 8, 'Head Length': 13, 'Head Radius': 19}  # pixels


def fitted_layout(
    template: Path, folder: Path | str, params_file: Path, node_name: str, roadmap: str = ''
) -> str:
    """Write the template into the folder, fitted to the planner's roadmap, and return its path.

    `node_name` is the planner's, with its namespace. A `roadmap` wins over the parameter file's.
    If a file cannot be read this returns the template's path, and the planner will say why.
    """
    try:
        given = ParameterSections.read(params_file).of(node_name)
        loaded = load_roadmap(
            roadmap or str(given.get('roadmap', '')),
            given.get('level', ''),
            given.get('vehicle_type', ''),
        )
    except (LaunchError, RoadmapError):
        return str(template)
    layout = yaml.safe_load(template.read_text())
    frame = str(given.get('roadmap_frame') or loaded.frame_id)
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
