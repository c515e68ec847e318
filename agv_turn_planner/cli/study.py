"""Repeat the paper's study of search effort, or see what planning for turns saves on a roadmap.

Without --roadmap, it measures each heuristic on the layouts of Fransen and van Eekelen, and saves
their Figures 5, 6 and 7 as plots and CSV. If it is interrupted, the same command resumes it.
"""

import argparse
import math
import statistics
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor
from dataclasses import asdict
from pathlib import Path

from ..common.console import CommandError, report
from ..common.phrases import counted
from ..errors import printable
from ..formats.from_flags import read_roadmap
from ..study.cases import FULL_INSTANCES, Protocol
from ..study.metric import sample_pairs
from ..study.time_saved import Comparison, IdealRoutes, compare_routes
from ..study.workers import usable_cores
from ..vehicle import Vehicle
from .options import add_vehicle_arguments, read_settings

_DEFAULT = Protocol()
_DEFAULT_FOLDER = 'study-results'
_ROADMAP_PAIRS = 10_000
_SMALLEST, _LARGEST = 4, 200
_MOST_JOBS = 1024


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument('--seed', metavar='N', type=int, default=0, help='default: 0')
    amount = parser.add_mutually_exclusive_group()
    amount.add_argument(
        '--pairs',
        metavar='N',
        type=_whole(1, 1_000_000),
        help=f'start and goal pairs to sample (default: {_DEFAULT.pairs} for each point of a '
        f'figure, {_ROADMAP_PAIRS} for a roadmap)',
    )
    amount.add_argument(
        '--full',
        action='store_true',
        help=f"the paper's protocol: every pair, on {FULL_INSTANCES} instances; months of CPU time",
    )
    paper = parser.add_argument_group("the paper's study")
    paper.add_argument('--out', metavar='FOLDER', help=f'default: {_DEFAULT_FOLDER}')
    paper.add_argument(
        '--sizes',
        metavar='N',
        nargs='+',
        type=_whole(_SMALLEST, _LARGEST),
        help=f'even sizes of layout (default: {" ".join(map(str, _DEFAULT.sizes))}); '
        f'Figures 5 and 7 use the one nearest {_DEFAULT.main_case.size}',
    )
    paper.add_argument(
        '--instances',
        metavar='N',
        type=_whole(1, 1000),
        help=f'of each random layout (default: {_DEFAULT.instances})',
    )
    paper.add_argument(
        '--jobs', metavar='N', type=_whole(1, _MOST_JOBS), help='default: one for each core'
    )
    own = parser.add_argument_group('your roadmap, with the vehicle below')
    own.add_argument('--roadmap', metavar='FILE', help='compare its shortest and fastest routes')
    own.add_argument('--level', metavar='NAME', help='for a file with several levels')
    own.add_argument('--vehicle-type', metavar='ID', help='for a file with several of them')
    add_vehicle_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the study that the flags ask for."""
    if arguments.roadmap is None:
        unset = {'level': None, 'vehicle_type': None, 'params_file': None, **asdict(Vehicle())}
        _refuse(arguments, unset, "needs --roadmap: the paper's layouts and vehicles are fixed")
        _study_layouts(arguments)
    else:
        unset = {'out': None, 'sizes': None, 'instances': None, 'jobs': None, 'full': False}
        _refuse(arguments, unset, "is for the paper's study, and does not go with --roadmap")
        _study_roadmap(arguments)


def _study_layouts(arguments: argparse.Namespace) -> None:
    # Here, so that the other commands need no matplotlib or tqdm.
    from ..study.checkpoints import Study
    from ..study.plots import save_plots
    from ..study.summary import summary
    from ..study.tables import Tables

    protocol, folder = _protocol(arguments), Path(arguments.out or _DEFAULT_FOLDER).expanduser()
    if folder.exists() and not folder.is_dir():
        raise CommandError(f'{folder} is a file; --out takes a folder')
    study = Study(protocol, folder)
    if done := study.progress.done:
        report('note', f'{folder} already has {done:,} of the {protocol.batch_count:,} batches')
    try:
        tables = Tables(protocol, study.finish(arguments.jobs or usable_cores()))
    except BrokenExecutor:
        raise CommandError('a worker process died; the same command resumes the study') from None
    except KeyboardInterrupt:
        report('note', f'progress is saved in {folder}; the same command resumes the study')
        raise
    tables.save(folder)
    save_plots(tables, folder)
    print(*summary(tables), f'\nSaved the plots and tables in {folder}', sep='\n')


def _protocol(arguments: argparse.Namespace) -> Protocol:
    sizes = tuple(sorted(set(arguments.sizes or _DEFAULT.sizes)))
    if odd := [size for size in sizes if size % 2]:
        raise CommandError(f'--sizes must be even, for lanes to alternate, and {odd[0]} is not')
    if arguments.full:
        return Protocol(arguments.seed, sizes, arguments.instances or FULL_INSTANCES, None)
    instances, pairs = arguments.instances or _DEFAULT.instances, arguments.pairs or _DEFAULT.pairs
    return Protocol(arguments.seed, sizes, instances, pairs)


def _study_roadmap(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    (vehicle, _), roadmap = read_settings(arguments), read_roadmap(arguments)
    pairs = sample_pairs(roadmap, arguments.pairs or _ROADMAP_PAIRS, arguments.seed)
    with tqdm(pairs, unit='pair', leave=False, disable=None) as counting:
        trips = list(compare_routes(roadmap, vehicle, counting, arguments.seed))
    if not trips:
        raise CommandError(f'{arguments.roadmap}: found no two places with a route between them')
    every_pair = roadmap.vertex_count * (roadmap.vertex_count - 1)
    print(
        f'Vehicle: {_describe(vehicle)}.\n'
        f'Tried {len(pairs):,} of the {every_pair:,} pairs of vertices, '
        f'and found {counted(len(trips), "trip")}.'
    )
    _print_delays('The shortest route', trips)
    if vehicle.ramps or vehicle.max_rotation_acceleration:
        with tqdm(pairs, unit='pair', leave=False, disable=None) as counting:
            trips = list(compare_routes(roadmap, vehicle, counting, arguments.seed, IdealRoutes))
        _print_delays('The route that ignores acceleration', trips)


def _describe(vehicle: Vehicle) -> str:
    optional = (
        (vehicle.max_acceleration, 'm/s²'),
        (vehicle.max_deceleration, 'm/s² braking'),
        (vehicle.max_rotation_acceleration, 'rad/s²'),
        (vehicle.max_reverse_speed, 'm/s backward'),
    )
    limits = ''.join(f'{value:g} {unit}, ' for value, unit in optional if value)
    return (
        f'{vehicle.max_speed:g} m/s, {vehicle.max_rotation_speed:g} rad/s, {limits}'
        f'{vehicle.pivot_overhead:g} s more for each pivot'
    )


def _print_delays(rival: str, trips: list[Comparison]) -> None:
    slower = [trip for trip in trips if trip.is_slower]
    if not slower:
        print(f'{rival} is never slower than the fastest.')
        return
    worst = max(slower, key=lambda trip: trip.excess)
    facing = '' if worst.start_yaw is None else f' (facing {math.degrees(worst.start_yaw):.1f}deg)'
    overall = sum(trip.rival for trip in trips) / sum(trip.fastest for trip in trips) - 1
    print(
        f'{rival} is slower on {len(slower):,} ({len(slower) / len(trips):.1%}), '
        f'by {statistics.mean(trip.excess for trip in slower):.1%} on average.\n'
        f'At worst it is {worst.excess:.1%} slower: {worst.rival:.2f} s against '
        f'{worst.fastest:.2f} s, from {printable(worst.start)}{facing} '
        f'to {printable(worst.goal)}.\n'
        f'Over all trips it takes {overall:.2%} longer.'
    )


def _refuse(arguments: argparse.Namespace, unset: Mapping[str, object], reason: str) -> None:
    for name, default in unset.items():
        if getattr(arguments, name) not in (None, default):
            raise CommandError(f'--{name.replace("_", "-")} {reason}')


def _whole(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f'{text!r} is not a whole number from {low} to {high}')
        return int(text)

    return read
