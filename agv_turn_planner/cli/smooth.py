"""Add a curve across each corner of a roadmap, so that the AGV need not stop there.

All that was in the roadmap stays. With --map the body clears the walls on each curve.
"""

import argparse

from ..formats.from_flags import read_roadmap
from ..lane_design.smoothing import MAX_DEVIATION, smooth_roadmap
from .convert import keep_input
from .lane_options import (
    add_output_arguments,
    add_place_arguments,
    check_outputs,
    progress_bar,
    read_loaded_vehicle,
    read_places,
    save_and_draw,
    stands_on,
    time_saved,
)
from .options import (
    add_map_arguments,
    add_roadmap_arguments,
    add_vehicle_arguments,
    read_floor,
)
from .quantities import read_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_roadmap_arguments(parser)
    add_output_arguments(parser)
    parser.add_argument(
        '--max-deviation',
        metavar='M',
        type=read_number,
        help=f'of a curve from its lanes (default: {MAX_DEVIATION:g} m, and with --map any)',
    )
    add_place_arguments(
        parser, "The trips to time. By default, those between the roadmap's places."
    )
    add_vehicle_arguments(parser)
    add_map_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Smooth the roadmap."""
    check_outputs(arguments)
    vehicle = read_loaded_vehicle(arguments)
    roadmap, floor = read_roadmap(arguments), read_floor(arguments, vehicle)
    stands = list(stands_on(roadmap, read_places(arguments)).values())
    smoothed = smooth_roadmap(
        roadmap,
        vehicle,
        floor,
        max_deviation=arguments.max_deviation,
        progress=progress_bar('curves'),
    )
    print(time_saved(arguments, {'before': roadmap, 'after': smoothed}, floor, stands))
    keep_input(arguments.roadmap, arguments.out)
    save_and_draw(arguments, smoothed, vehicle, floor)
