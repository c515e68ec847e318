"""Save a picture of a roadmap, with what `check` finds, and a route if one is asked for."""

import argparse
from pathlib import Path

from ..checks import check_roadmap
from ..common.console import CommandError, report
from ..formats.from_flags import read_roadmap
from ..traffic import Traffic
from .options import add_roadmap_arguments, add_route_arguments, plan_route, read_vehicle, writing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_roadmap_arguments(parser)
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

    roadmap = read_roadmap(arguments)
    routes = [('fastest route', plan_route(arguments, roadmap))] if wants_route else []
    findings = [] if arguments.no_findings else check_roadmap(roadmap, read_vehicle(arguments))
    for finding in findings:
        report('warning', finding.message)
    title = Path(arguments.roadmap).name if arguments.title is None else arguments.title
    traffic = Traffic(arguments.closed_edge)
    with writing(arguments.out):
        draw(roadmap, arguments.out, routes=routes, findings=findings, traffic=traffic, title=title)
    print(f'Saved {arguments.out}')
