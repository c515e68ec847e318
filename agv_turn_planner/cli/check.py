"""Report what would strand an AGV on a roadmap, and what looks like a mistake.

Exits with 1 on an error, and under --strict on a warning too.
"""

import argparse
import json
from collections import Counter

import numpy as np

from ..checks import Finding, check_roadmap
from ..checks.arc_lists import one_way_edges
from ..common.console import CommandError
from ..common.phrases import counted
from ..errors import RoadmapError
from ..formats.from_flags import read_roadmap
from ..loads import check_load, loaded
from ..roadmap import Roadmap
from .options import (
    add_map_arguments,
    add_roadmap_arguments,
    add_vehicle_arguments,
    read_floor,
    read_loads,
    read_settings,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_roadmap_arguments(parser)
    parser.add_argument('--strict', action='store_true', help='fail on warnings too')
    parser.add_argument('--json', action='store_true', help='print one JSON object')
    add_vehicle_arguments(parser)
    add_map_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Check the roadmap, and print its counts and the findings."""
    vehicle, _ = read_settings(arguments)
    try:
        roadmap = read_roadmap(arguments, warn=False)
        floor = read_floor(arguments, vehicle, warn=False)
    except RoadmapError as error:
        if arguments.json:
            unreadable = _as_json(Finding('error', 'unreadable', str(error)), None)
            print(json.dumps({'ok': False, 'counts': None, 'findings': [unreadable]}))
        raise
    warnings = *roadmap.warnings, *(floor.warnings if floor else ())
    findings = [Finding('warning', 'file', warning) for warning in warnings]
    check_load(arguments.load, loads := read_loads(arguments), roadmap)
    findings += check_roadmap(
        roadmap, loaded(vehicle, arguments.load, loads), floor, load=arguments.load
    )
    severities = Counter(finding.severity for finding in findings)
    ok = not (findings if arguments.strict else severities['error'])
    tally = ' and '.join(counted(severities[name], name) for name in ('error', 'warning'))

    if arguments.json:
        listed = [_as_json(finding, roadmap) for finding in findings]
        print(json.dumps({'ok': ok, 'counts': _counts(roadmap), 'findings': listed}))
    else:
        print(f'{arguments.roadmap}: {_summary(roadmap)}')
        for finding in findings:
            print(f'{finding.severity}: {finding.message}')
        if ok:
            print(f'Found {tally}.' if findings else 'Found no problems.')
    if not ok:
        raise CommandError(f'{arguments.roadmap} failed the check, with {tally}')


def _counts(roadmap: Roadmap) -> dict[str, int]:
    return {
        'vertices': roadmap.vertex_count,
        'edges': roadmap.edge_count,
        'one_way_edges': int(one_way_edges(roadmap).sum()),
        'stations': len(roadmap.stations),
    }


def _summary(roadmap: Roadmap) -> str:
    vertices, edges, one_way, stations = _counts(roadmap).values()
    levels = f' on {counted(len(roadmap.levels), "level")}' * bool(roadmap.levels)
    width, height = np.ptp(roadmap.positions, axis=0)
    return (
        f'{counted(vertices, "vertex", "vertices")}, {counted(edges, "edge")} '
        f'({one_way:,} one-way), {counted(stations, "station")}; '
        f'{width:.1f} m by {height:.1f} m{levels} in frame {roadmap.frame_id!r}'
    )


def _as_json(finding: Finding, roadmap: Roadmap | None) -> dict[str, object]:
    edges = [roadmap.edge_name(edge) for edge in finding.edges] if roadmap else []
    return {**vars(finding), 'edges': edges}
