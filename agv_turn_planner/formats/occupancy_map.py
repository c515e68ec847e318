"""A map's YAML file and its image, read as Nav2's map_server reads them."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..common.whole_file import expand_home
from ..floor.walls import FREE_CELL, OCCUPIED_CELL, UNKNOWN_CELL, Cells, Floor, Grid, KeepOut
from .entry import Entry
from .syntax.report import Report
from .yaml_file import read_yaml

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_CELLS = 10**9
RESOLUTIONS = 0.001, 10.0  # m

_LOGGER = logging.getLogger('agv_turn_planner')
_KEYS = 'image', 'resolution', 'origin', 'free_thresh', 'occupied_thresh', 'negate', 'mode'
_MODES = {mode: mode for mode in ('trinary', 'scale', 'raw')}
_IMAGES = 'PPM', 'PNG', 'BMP', 'JPEG', 'GIF', 'TIFF'  # PPM covers PGM and PBM
_UNKNOWN_GREY = 205
_CELLS_AT_ONCE = 2**18
_Grid = TypeVar('_Grid', bound=Grid)


def load_map(
    path: str | os.PathLike[str] | None, keepout: str | os.PathLike[str] | None = None
) -> Floor:
    """Read the YAML file of a Nav2 map, and that of a keep-out mask. Either may be None.

    Warnings are logged, and listed in the floor's `warnings`. Raises RoadmapError.
    """
    warnings: list[str] = []
    grid = None if path is None else _read(os.fspath(path), Grid, warnings)
    mask = None if keepout is None else _read(os.fspath(keepout), KeepOut, warnings)
    for warning in warnings:
        _LOGGER.warning('%s', warning)
    return Floor(grid, mask, tuple(warnings))


def _read(name: str, kind: type[_Grid], warnings: list[str]) -> _Grid:
    report = Report(name or "''")
    if Path(name).suffix.lower() in ('.pgm', '.png', '.bmp', '.jpg'):
        report.refuse("this is the map's image; give the YAML file that names it")
    root = read_yaml(name, report)
    if not (root.has('image') or root.has('resolution')):
        report.refuse("this is not a map's YAML file, which has an image and a resolution")
    root.check_keys(_KEYS, typos_only=True)
    image = expand_home(name).parent / expand_home(root['image'].text())
    resolution = root['resolution'].number()
    if not RESOLUTIONS[0] <= resolution <= RESOLUTIONS[1]:
        root['resolution'].expect('the side of a cell, from {:g} to {:g} m'.format(*RESOLUTIONS))
    origin = _origin(root['origin'])
    mode = root['mode'].choice(_MODES, 'trinary')
    values = _cell_values(root, mode)
    report.raise_problems()

    hides_unknown = kind is Grid and values[_UNKNOWN_GREY] == FREE_CELL
    if hides_unknown:
        values[_UNKNOWN_GREY] = UNKNOWN_CELL
    cells, greys = _read_image(image, values, report, sees_alpha=mode != 'raw')
    if hides_unknown and greys:
        report.add_warning(
            f'took {greys:,} cells of grey {_UNKNOWN_GREY} as unknown, though map_server reads '
            'them as free; set free_thresh to 0.196, so that it and map_topic agree'
        )
    warnings += [f'{name}: {warning}' for warning in report.warnings(with_lines=True)]
    return kind(cells, resolution, origin)


def _origin(entry: Entry) -> tuple[float, float]:
    if not isinstance(entry.value, list) or len(entry.value) != 3:
        entry.expect('[x, y, yaw]')
        return 0.0, 0.0
    x, y, yaw = entry.items(keep_empty=True)
    if yaw.number():
        yaw.warn("ignored the yaw of the map's origin, as AMCL and the costmaps do")
    return x.coordinate(), y.coordinate()


def _cell_values(root: Entry, mode: str) -> Cells:
    """Return the cell for each grey. Single precision decides a grey that is on a threshold."""
    thresholds = root['free_thresh'], root['occupied_thresh']
    for entry in thresholds:
        if not 0 <= entry.number() <= 1:
            entry.expect('from 0 to 1')
    if not root['negate'].is_set:
        root['negate'].expect('0 or 1')
    greys = np.arange(256, dtype=np.float32)
    darkness = greys / np.float32(255) if root['negate'].flag() else 1 - greys / np.float32(255)
    if mode == 'raw':
        return np.where(greys <= OCCUPIED_CELL, greys, UNKNOWN_CELL).astype(np.int8)
    free, occupied = (min(max(entry.number(), 0.0), 1.0) for entry in thresholds)
    if free > occupied:
        thresholds[0].warn('free_thresh is above occupied_thresh, so the greys between are free')
    values = np.full(256, UNKNOWN_CELL, np.float32)
    if mode == 'scale' and free < occupied:
        values = np.floor((darkness - np.float32(free)) / np.float32(occupied - free) * 100 + 0.5)
    values[darkness >= np.float32(occupied)] = OCCUPIED_CELL
    values[darkness <= np.float32(free)] = FREE_CELL
    return values.astype(np.int8)


def _read_image(
    path: Path, values: Cells, report: Report, *, sees_alpha: bool
) -> tuple[Cells, int]:
    """Return the cells, and how many of them have the grey of the unknown."""
    from PIL import Image, UnidentifiedImageError  # here, since only a map needs it

    if not os.path.isfile(path):  # noqa: PTH113  (Path.is_file raises on an overlong name)
        report.refuse(f'its image {path} does not exist, or is not a file')
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None  # ours is higher
    try:
        with Image.open(path, formats=_IMAGES) as image:
            width, height = image.size
            if width * height > MAX_CELLS:
                report.refuse(
                    f'its image {path} has {width:,} by {height:,} cells, past the limit of '
                    f'{MAX_CELLS:,}; crop it, or save it at a coarser resolution'
                )
            image.load()
            cells, unknown = np.empty((height, width), np.int8), 0
            rows = max(1, _CELLS_AT_ONCE // width)
            for top in range(0, height, rows):
                greys, is_clear = _greys(image.crop((0, top, width, min(top + rows, height))))
                strip = np.where(is_clear & sees_alpha, np.int8(UNKNOWN_CELL), values[greys])
                cells[::-1][top : top + rows] = strip
                unknown += int(np.count_nonzero((greys == _UNKNOWN_GREY) & ~is_clear))
    except UnidentifiedImageError:
        report.refuse(f'its image {path} is empty, damaged, or no PGM, PNG, BMP, JPEG, GIF or TIFF')
    except PermissionError as error:
        report.refuse(f'cannot read its image {path}: {error.strerror}')
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        report.refuse(f'its image {path} is cut off or damaged ({error}); copy or save it again')
    finally:
        Image.MAX_IMAGE_PIXELS = limit
    cells.flags.writeable = False
    return cells, unknown


def _greys(image: 'Image') -> tuple[np.ndarray, np.ndarray]:
    """Return each pixel's grey from 0 to 255, and whether it is at all transparent."""
    if image.mode.startswith('I') or image.mode == 'L':
        pixels = np.asarray(image)
        is_clear = pixels == image.info.get('transparency', -1)
        return pixels if image.mode == 'L' else np.clip(pixels // 257, 0, 255), is_clear
    red, green, blue, alpha = np.moveaxis(np.asarray(image.convert('RGBA')).astype(int), 2, 0)
    return (299 * red + 587 * green + 114 * blue + 1) // 1000, alpha < 255  # as GraphicsMagick
