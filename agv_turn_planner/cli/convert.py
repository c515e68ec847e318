"""Write a roadmap as our YAML or as Nav2 Route GeoJSON, and say what that cannot hold."""

import argparse
import os
import shutil
from itertools import count

from ..common.console import CommandError, report
from ..common.phrases import counted
from ..common.whole_file import draft_of, expand_home
from ..formats import save_roadmap
from ..formats.from_flags import read_roadmap
from ..formats.nav2_numbering import with_fixed_numbers
from .options import add_roadmap_arguments, writing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_roadmap_arguments(parser)
    parser.add_argument('--out', metavar='FILE', required=True, help='the file to write')
    parser.add_argument(
        '--format', choices=('yaml', 'geojson'), help="default: told by the file's extension"
    )
    parser.add_argument('--overwrite', action='store_true', help='replace the file if it exists')
    parser.add_argument(
        '--fix-numbers',
        action='store_true',
        help='write the number by which Nav2 knows each vertex and edge, so that edits keep it',
    )


def run(arguments: argparse.Namespace) -> None:
    """Convert the roadmap."""
    out = arguments.out
    if not arguments.overwrite and os.path.isfile(out):  # noqa: PTH113, as Path's may raise
        raise CommandError(f'{out}: the file exists; choose another name, or add --overwrite')
    roadmap = read_roadmap(arguments)
    if arguments.fix_numbers:
        roadmap = with_fixed_numbers(roadmap)
    if arguments.overwrite:
        keep_input(arguments.roadmap, out)
    losses = save_roadmap(roadmap, out, file_format=arguments.format, overwrite=arguments.overwrite)
    for loss in losses:
        report('warning', loss)
    vertices = counted(roadmap.vertex_count, 'vertex', 'vertices')
    print(f'Saved {out}, from a roadmap of {vertices} and {counted(roadmap.edge_count, "edge")}')


def keep_input(source: str, out: str) -> None:
    """Copy a file that is about to be written over itself, since a roadmap holds less."""
    path = expand_home(out)
    if os.path.isfile(path) and path.samefile(expand_home(source)):  # noqa: PTH113
        names = (path.with_name(f'{path.name}.{number}.bak') for number in count(1))
        copy = next(name for name in names if not os.path.lexists(name))
        with writing(str(copy)), draft_of(copy) as draft:
            shutil.copy2(path, draft)
        lost = "other levels and vehicle types, comments, 'x-' keys and all that is not used"
        report(
            'warning', f'written over itself, {out} loses {lost}; the original is kept as {copy}'
        )
