"""Loads the roadmap that a command's flags name, and speaks of those flags in its errors."""

import argparse
import re

from ..common.console import report
from ..elements import UNLESS_HEIGHT, UNLESS_LOAD
from ..errors import RoadmapError
from ..roadmap import Roadmap
from .loading import load_roadmap

_UNLESS = {'load': UNLESS_LOAD, 'height': UNLESS_HEIGHT}
_HOLD_FLAGS = 'use_holds', 'door_time', 'lift_time'  # which not every command has


def read_roadmap(arguments: argparse.Namespace, *, warn: bool = True) -> Roadmap:
    """Load the roadmap, and print its warnings."""
    try:
        roadmap = load_roadmap(
            arguments.roadmap,
            level=arguments.level,
            vehicle_type=arguments.vehicle_type,
            **{name: value for name, value in vars(arguments).items() if name in _HOLD_FLAGS},
        )
    except RoadmapError as error:
        message = re.sub(
            r'(?<=set )(level|vehicle_type)(?= to )',
            lambda m: '--' + m[0].replace('_', '-'),
            str(error),
        )
        raise RoadmapError(message) from None
    for warning in roadmap.warnings if warn else ():
        if not any(text in warning and vars(arguments).get(flag) for flag, text in _UNLESS.items()):
            report('warning', warning)
    return roadmap
