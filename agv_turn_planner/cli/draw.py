"""Save a picture of a roadmap, with what `check` finds, and a route if one is asked for.

With --map it is drawn over the map. With no ROADMAP the map is drawn alone.
"""

import argparse
from pathlib import Path

from ..checks import check_roadmap
from ..common.console import CommandError, report
from ..formats.from_flags import read_roadmap
from ..traffic import Traffic
from .options import (
    add_roadmap_arguments,
    add_route_arguments,
    plan_route,
    read_floor,
    read_settings,
    writing,
)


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
        findings = [] if arguments.no_findings else check_roadmap(roadmap, vehicle, floor)
    for finding in findings:
        report('warning', finding.message)
    title = Path(next(filter(None, files))).name if arguments.title is None else arguments.title
    with writing(out := arguments.out):
        draw(
            roadmap,
            out,
            routes=routes,
            findings=findings,
            traffic=traffic,
            title=title,
            floor=floor,
        )
    print(f'Saved {arguments.out}')
