"""Draw a roadmap on a map, for the time that this vehicle takes.

It joins the places, or with none it serves the whole floor.
"""

import argparse

from ..common.console import CommandError
from ..lane_design.generating import draw_lanes, with_curves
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
from .options import add_map_arguments, add_vehicle_arguments, read_floor


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_output_arguments(parser)
    add_map_arguments(parser)
    add_place_arguments(parser, 'Each becomes a vertex and a station of that name.')
    add_vehicle_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    """Generate the roadmap."""
    check_outputs(arguments)
    vehicle = read_loaded_vehicle(arguments)
    places = read_places(arguments)
    for name in (name for name, values in places.items() if not values):
        raise CommandError(f'--place {name} needs a position, as in dock=1.5,2 or dock=1.5,2,90deg')
    if arguments.map is None or not (floor := read_floor(arguments, vehicle)):
        raise CommandError('give the --map to draw on: the YAML file that map_server takes')
    layout = draw_lanes(floor, vehicle, places, progress_bar('lanes'))
    roadmap = with_curves(layout, vehicle, floor, progress_bar('curves'))
    stands = stands_on(layout.roadmap, {})
    in_both = [stand for name, stand in stands.items() if name in roadmap.index]
    roadmaps = {'before the curves': layout.roadmap, 'after': roadmap}
    print(time_saved(arguments, roadmaps, floor, in_both))
    save_and_draw(arguments, roadmap, vehicle, floor)
