"""Save a picture of a roadmap, with what `check` finds, and a route if one is asked for.

With --map it is drawn over the map. With no ROADMAP the map is drawn alone. A building gets a
picture for each level: FILE for the first, and FILE-LEVEL for the others.
"""

import argparse
import re
from pathlib import Path
from typing import Any

from ..checks import check_roadmap
from ..checks.building import edges_on, findings_on
from ..common.console import CommandError, report
from ..formats.from_flags import read_roadmap
from ..roadmap import Roadmap
from ..traffic import Traffic
from .options import (
    add_roadmap_arguments,
    add_route_arguments,
    plan_route,
    read_floor,
    read_settings,
    writing,
)

_UNSAFE = re.compile(r'[^\w.+-]')  # in a file's name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_roadmap_arguments(parser, required=False)
    parser.add_argument('--out', metavar='FILE', required=True, help='a .png or .svg to write')
    parser.add_argument('--title', metavar='TEXT', help="default: the roadmap file's name")
    parser.add_argument('--no-findings', action='store_true', help='leave out what `check` finds')
    add_route_arguments(parser, required=False)


def run(arguments: argparse.Namespace) -> None:
    """Draw the picture."""
    from ..drawing import draw  # here, so that the other commands need no matplotlib

    ends = arguments.start, arguments.goal
    asked = *ends, arguments.start_yaw, arguments.goal_yaw, arguments.start_speed or None
    wants_route = bool(arguments.via) or any(value is not None for value in asked)
    if wants_route and None in ends:
        raise CommandError('a route needs both --from and --to')

    files = arguments.roadmap, arguments.map, arguments.keepout
    if arguments.roadmap is None and (wants_route or arguments.closed_edge or not any(files)):
        raise CommandError('give a ROADMAP; only a --map can be drawn without one')

    vehicle, snapping = read_settings(arguments)
    roadmap = None if arguments.roadmap is None else read_roadmap(arguments)
    floor = read_floor(arguments, vehicle if roadmap else None)
    routes, findings, traffic = [], [], Traffic(arguments.closed_edge)
    if roadmap:
        if wants_route:
            routes = [('fastest route', plan_route(arguments, roadmap, vehicle, snapping, floor))]
        findings = (
            []
            if arguments.no_findings
            else check_roadmap(
                roadmap, vehicle, floor, floor_level=arguments.start_level, load=arguments.load
            )
        )
    for finding in findings:
        report('warning', finding.message)
    title = Path(next(filter(None, files))).name if arguments.title is None else arguments.title
    whole = {'routes': routes, 'findings': findings, 'traffic': traffic, 'title': title}
    pictures: dict[str, dict[str, Any]] = {
        arguments.out: {**whole, 'roadmap': roadmap, 'floor': floor}
    }
    for number, level in enumerate(roadmap.levels if roadmap else ()):
        assert roadmap
        path = Path(arguments.out)
        name = path.with_stem(f'{path.stem}-{_UNSAFE.sub("_", level)}') if number else arguments.out
        is_mapped = level == (arguments.start_level or level)
        pictures[str(name)] = {
            **_on_level(level, roadmap, whole),
            'floor': floor if is_mapped else None,
        }
    for out, picture in pictures.items():
        with writing(out):
            draw(path=out, **picture)
        print(f'Saved {out}')


def _on_level(level: str, roadmap: Roadmap, whole: dict[str, Any]) -> dict[str, Any]:
    parts = ((label, route.part_on(level)) for label, route in whole['routes'])
    closed = roadmap.closed_by(whole['traffic'].closed).intersection(edges_on(roadmap, level))
    return {
        'roadmap': roadmap.on_level(level),
        'routes': [(label, part) for label, part in parts if part],
        'findings': list(findings_on(whole['findings'], roadmap, level)),
        'traffic': Traffic([roadmap.edge_name(edge) for edge in closed]),
        'title': f'{whole["title"]}, level {level}',
    }
