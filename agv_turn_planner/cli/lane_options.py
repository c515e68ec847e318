"""What `smooth`, `generate` and `times` share: places, progress bars, and saving a new roadmap."""

import argparse
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..checks import check_roadmap
from ..common.console import CommandError, report
from ..common.phrases import counted
from ..common.whole_file import expand_home
from ..floor.walls import Floor
from ..formats import save_roadmap
from ..formats.places import Places, load_places, place_names
from ..lane_design.corners import Bar
from ..lane_design.trip_times import Stand, mean_times
from ..loads import loaded
from ..planner import Planner
from ..roadmap import Roadmap
from ..vehicle import Vehicle
from .options import read_loads, read_settings, writing
from .quantities import read_yaw

_MOST_COMPARED = 16  # places


def progress_bar(label: str) -> Bar:
    """Return what wraps a list of work. It shows only on a terminal."""

    def wrapped(work: Sequence[Any]) -> Iterable[Any]:
        from tqdm import tqdm  # here, so that the other commands need none

        return tqdm(work, label, leave=False, disable=None)

    return wrapped


def add_place_arguments(parser: argparse.ArgumentParser, about: str) -> None:
    """Declare the places."""
    group = parser.add_argument_group('places', about)
    group.add_argument(
        '--place',
        metavar='NAME=X,Y[,YAW]',
        action='append',
        type=_read_place,
        default=[],
        help='as in dock=1.5,2,90deg, or just a name in the roadmap; may be repeated',
    )
    group.add_argument(
        '--places',
        metavar='FILE',
        help="a roadmap's stations or named vertices, or a .csv or .tsv of name, x, y and yaw",
    )


def read_places(arguments: argparse.Namespace) -> Places:
    """Return the places that the flags give. One given by its name alone has no numbers."""
    places = {} if arguments.places is None else load_places(arguments.places)
    for name, values in arguments.place:
        if name in places:
            raise CommandError(f'the place {name!r} is given twice')
        places[name] = values
    return places


def stands_on(roadmap: Roadmap, places: Places) -> dict[str, Stand]:
    """Return the places as the planner takes them, or with none, the roadmap's own."""
    stands = {}
    for name, values in (places or dict.fromkeys(place_names(roadmap), ())).items():
        if not values:
            roadmap.find_vertices(name)
        position = (values[0], values[1]) if values else name
        is_vertex = name in roadmap.index and roadmap.position(roadmap.index[name]) == position
        stands[name] = Stand(name if is_vertex else position, *values[2:])
    return stands


def read_loaded_vehicle(arguments: argparse.Namespace) -> Vehicle:
    """Return the vehicle under the load that the flags name."""
    return loaded(read_settings(arguments)[0], arguments.load, read_loads(arguments))


def planner_for(arguments: argparse.Namespace, roadmap: Roadmap, floor: Floor | None) -> Planner:
    """Return the planner that the flags describe."""
    (vehicle, snapping), loads = read_settings(arguments, warn=False), read_loads(arguments)
    return Planner(
        roadmap, vehicle, snapping=snapping, floor=floor, load=arguments.load, loads=loads
    )


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the new roadmap and its picture."""
    parser.add_argument('--out', metavar='FILE', required=True, help='the roadmap to write')
    parser.add_argument(
        '--picture', metavar='FILE', help='a .png or .svg (default: NAME_lanes.png, beside --out)'
    )
    parser.add_argument(
        '--overwrite', action='store_true', help='replace those files if they exist'
    )


def check_outputs(arguments: argparse.Namespace) -> None:
    """Refuse a bad name before the work, and not after it."""
    if Path(arguments.out).suffix.lower() not in ('.yaml', '.yml', '.geojson', '.json'):
        raise CommandError(f'{arguments.out}: end the name in .yaml or .geojson')
    if Path(picture := _picture(arguments)).suffix.lower() not in ('.png', '.svg'):
        raise CommandError(f'{picture}: the name of a picture must end in .png or .svg')
    for name in arguments.out, picture:
        check_output(arguments, name)


def check_output(arguments: argparse.Namespace, name: str) -> None:
    """Refuse to write over a file unasked, or over one that a flag names as an input."""
    path = os.path.realpath(expand_home(name))
    for flag in 'map', 'keepout', 'places', 'params_file':
        if (given := getattr(arguments, flag)) and os.path.realpath(expand_home(given)) == path:
            raise CommandError(
                f'{name}: that is the --{flag.replace("_", "-")}; choose another name'
            )
    if os.path.lexists(path) and not arguments.overwrite:
        raise CommandError(f'{name}: the file exists; choose another name, or add --overwrite')
    if not os.path.isdir(folder := Path(path).parent):  # noqa: PTH112, as Path's may raise
        raise CommandError(f'{name}: there is no folder {folder}')


def time_saved(
    arguments: argparse.Namespace,
    roadmaps: Mapping[str, Roadmap],
    floor: Floor | None,
    stands: Sequence[Stand],
) -> str:
    """Write the mean trip time on two roadmaps, each with the words that follow its figure."""
    some = stands[:: math.ceil(len(stands) / _MOST_COMPARED) or 1]
    planners = [planner_for(arguments, roadmap, floor) for roadmap in roadmaps.values()]
    means, count = mean_times(planners, some, progress_bar('timing'))
    if not any(means):
        return 'Found no trip to time.'
    times = ', '.join(f'{mean:.1f} s {label}' for mean, label in zip(means, roadmaps, strict=True))
    trips = f'{counted(count, "trip")} between {len(some)} places'
    return f'Mean of {trips}: {times} ({1 - means[1] / means[0]:.0%} less)'


def save_and_draw(
    arguments: argparse.Namespace, roadmap: Roadmap, vehicle: Vehicle, floor: Floor | None
) -> None:
    """Write the roadmap and its picture, and warn of what `check` finds."""
    from ..drawing import draw  # here, so that the other commands need no matplotlib

    losses = save_roadmap(roadmap, out := arguments.out, overwrite=arguments.overwrite)
    findings = check_roadmap(roadmap, vehicle, floor)
    for warning in *losses, *(finding.message for finding in findings):
        report('warning', warning)
    with writing(picture := _picture(arguments)):
        draw(roadmap, picture, findings=findings, title=Path(out).name, floor=floor)
    vertices = counted(roadmap.vertex_count, 'vertex', 'vertices')
    curves = len({frozenset((shape.begin, shape.end)) for shape in roadmap.curves.values()})
    print(f'Saved {out}, with {vertices} and {counted(curves, "curve")}')
    print(f'Look at {picture} before an AGV drives on it.')


def _picture(arguments: argparse.Namespace) -> str:
    """The default is not NAME.png, which may well be a map's image."""
    out = Path(arguments.out)
    return str(arguments.picture or out.with_name(f'{out.stem}_lanes.png'))


def _read_place(text: str) -> tuple[str, tuple[float, ...]]:
    name, _, numbers = text.rpartition('=')
    if not name:
        return text, ()
    try:
        x, y, *yaw = numbers.strip('()[] ').split(',')
        values = float(x), float(y), *map(read_yaw, yaw)
    except ValueError:
        values = ()
    if len(values) not in (2, 3) or not all(map(math.isfinite, values)):
        raise argparse.ArgumentTypeError(
            f'{text!r} is not a place, such as dock=1.5,2 or dock=1.5,2,90deg'
        )
    return name.strip(), values
