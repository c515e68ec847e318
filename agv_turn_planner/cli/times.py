"""Print the seconds from each place (a row) to each other (a column).

The AGV sets off with the place's yaw, or else as it arrives there, on average.
"""

import argparse
import csv
import io
import math
from collections.abc import Mapping

from ..common.console import CommandError, report
from ..common.phrases import counted
from ..common.whole_file import draft_of, expand_home
from ..errors import printable
from ..formats.from_flags import read_roadmap
from ..lane_design.trip_times import travel_times
from .lane_options import (
    add_place_arguments,
    check_output,
    planner_for,
    progress_bar,
    read_loaded_vehicle,
    read_places,
    stands_on,
)
from .options import (
    add_map_arguments,
    add_roadmap_arguments,
    add_vehicle_arguments,
    read_floor,
    writing,
)

_MOST_UNASKED = 200  # places
_FORMULA_SIGNS = ('=', '+', '-', '@', '\t', '\r')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_roadmap_arguments(parser)
    parser.add_argument('--csv', action='store_true', help='print CSV, and not a table')
    parser.add_argument('--out', metavar='FILE', help='write CSV to this file')
    parser.add_argument('--overwrite', action='store_true', help='replace the file if it exists')
    add_place_arguments(parser, "By default the roadmap's stations, or else its named vertices.")
    add_vehicle_arguments(parser)
    add_map_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Time the trips."""
    if out := arguments.out:
        check_output(arguments, out)
        if expand_home(out).resolve() == expand_home(arguments.roadmap).resolve():
            raise CommandError(f'{out}: that is the roadmap; choose another name')
    vehicle = read_loaded_vehicle(arguments)
    roadmap, places = read_roadmap(arguments), read_places(arguments)
    stands = stands_on(roadmap, places)
    if not places and len(stands) > _MOST_UNASKED:
        raise CommandError(
            f'the roadmap has {len(stands):,} places; choose with --place or --places'
        )
    planner = planner_for(arguments, roadmap, read_floor(arguments, vehicle))
    times = travel_times(planner, stands, progress_bar('timing'))
    if missing := [(a, b) for a, row in times.items() for b in row if row[b] == math.inf]:
        first = 'the first from {!r} to {!r}'.format(*missing[0])
        report('warning', f'no route for {counted(len(missing), "trip")}, {first}; `plan` says why')
    if out:
        with writing(out), draft_of(expand_home(out)) as draft:
            draft.write_text(_as_csv(times), encoding='utf-8')
        print(f'Saved {out}')
    else:
        print(_as_csv(times) if arguments.csv else _as_table(times), end='')


def _as_csv(times: Mapping[str, Mapping[str, float]]) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    names = [f"'{name}" if name.lstrip(' ').startswith(_FORMULA_SIGNS) else name for name in times]
    writer = csv.writer(text := io.StringIO(), lineterminator='\n')
    writer.writerow(['from', *names])
    for name, row in zip(names, times.values(), strict=True):
        writer.writerow(
            [name, *(f'{each:.2f}' if each < math.inf else '' for each in row.values())]
        )
    return text.getvalue()


def _as_table(times: Mapping[str, Mapping[str, float]]) -> str:
    rows = [['seconds from', *map(printable, times)]] + [
        [printable(name), *(f'{each:.1f}' if each < math.inf else '-' for each in row.values())]
        for name, row in times.items()
    ]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ([name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in rows)
    return ''.join('  '.join(line) + '\n' for line in lines)
