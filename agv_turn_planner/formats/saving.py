"""From a Roadmap to a file, which is written whole or not at all."""

import os
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import numpy as np

from ..common.whole_file import draft_of, expand_home
from ..errors import RoadmapError, printable
from ..roadmap import Roadmap
from . import native_writer, nav2_writer
from .syntax.limits import MAX_FILE_BYTES, MAX_ID_CHARACTERS, MAX_TRAVEL_TIME, MIN_SPEED
from .syntax.report import quote

_WRITERS = {'yaml': native_writer.write, 'geojson': nav2_writer.write}
_EXTENSIONS = {'.yaml': 'yaml', '.yml': 'yaml', '.geojson': 'geojson', '.json': 'geojson'}
_NOT_A_FILE = 'this is a folder or a device; give the name of a file'


def save_roadmap(
    roadmap: Roadmap,
    path: str | os.PathLike[str],
    *,
    file_format: str | None = None,
    overwrite: bool = False,
) -> list[str]:
    """Write the roadmap as our 'yaml' or as Nav2's 'geojson'; by default the extension tells.

    Returns what that format cannot hold, one line for each kind. Raises RoadmapError, and then
    leaves the folder as it was.
    """
    name = os.fspath(path)
    try:
        if name.endswith('/'):  # which Path would drop
            raise RoadmapError(_NOT_A_FILE)
        target = expand_home(name)
        _check_limits(roadmap)
        lines, losses = _WRITERS[_format(target, file_format)](roadmap)
        _write(lines, Path(os.path.realpath(target)), overwrite)
    except (OSError, RoadmapError, ValueError) as error:
        cause = f'cannot write the file: {error.strerror}' if isinstance(error, OSError) else error
        raise RoadmapError(printable(f'{name}: {cause}')) from None
    return losses


def _format(target: Path, file_format: str | None) -> str:
    if not file_format and target.suffix.lower() not in _EXTENSIONS:
        raise RoadmapError('cannot tell which format to write; end the name in .yaml or .geojson')
    if file_format and file_format not in _WRITERS:
        raise RoadmapError(f"cannot write the format {file_format!r}, only 'yaml' or 'geojson'")
    return file_format or _EXTENSIONS[target.suffix.lower()]


def _check_limits(roadmap: Roadmap) -> None:
    """Refuse a roadmap made in Python that could not be loaded again."""
    names = roadmap.frame_id, *roadmap.stations, *roadmap.levels, *roadmap.holds, *roadmap.loads
    for name in chain(names, roadmap.ids, roadmap.edge_ids):
        if name is not None and not 0 < len(name) <= MAX_ID_CHARACTERS:
            raise RoadmapError(f'the id {quote(name)} needs 1 to {MAX_ID_CHARACTERS} characters')
    too_slow = np.minimum(roadmap.max_speeds, roadmap.speed_factors) < MIN_SPEED
    too_slow |= (roadmap.travel_times > MAX_TRAVEL_TIME) | (roadmap.max_rotation_speeds < MIN_SPEED)
    too_slow[[n for n, edge in roadmap.held.items() if edge.wait > MAX_TRAVEL_TIME]] = True
    if too_slow.any():
        edge = roadmap.edge_name(int(too_slow.argmax()))
        raise RoadmapError(f'edge {edge} is too slow for the limits of a file')


def _write(lines: Iterable[str], target: Path, overwrite: bool) -> None:
    _check_target(target, overwrite)
    with draft_of(target) as draft:
        with draft.open('w', encoding='utf-8', newline='\n') as file:
            file.writelines(f'{line}\n' for line in lines)
        if draft.stat().st_size > MAX_FILE_BYTES:
            raise RoadmapError(f'would be past the size limit of {MAX_FILE_BYTES // 10**6} MB')
        _check_target(target, overwrite)  # again, since writing may have taken a while


def _check_target(target: Path, overwrite: bool) -> None:
    if not target.parent.is_dir():
        raise RoadmapError(f'there is no folder {target.parent}')
    if target.exists() and not target.is_file():
        raise RoadmapError(_NOT_A_FILE)
    if target.exists() and not overwrite:
        raise RoadmapError('the file exists; choose another name, or ask to overwrite it')
