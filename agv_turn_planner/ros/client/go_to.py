"""Send the AGV to a vertex or a station, and show its progress. Ctrl-C stops it."""

import argparse
import signal
import sys
import time
from contextlib import suppress

from rclpy.utilities import remove_ros_args
from tqdm import tqdm

from ...common.console import report
from ...errors import printable
from . import Agv, AgvError, AgvTrip

_REFRESH = 0.2  # s


def main() -> int:
    """Drive one trip, and return the exit status."""
    parser = argparse.ArgumentParser(prog='go_to', description=__doc__, allow_abbrev=False)
    parser.add_argument('places', metavar='PLACE', nargs='+', help='several only with --exact')
    parser.add_argument('--exact', action='store_true', help='drive along just these vertices')
    parser.add_argument('--namespace', metavar='NAME', default='', help="the AGV's")
    arguments = parser.parse_args(remove_ros_args()[1:])
    *via, goal = places = arguments.places
    if via and not arguments.exact:
        parser.error('give one place, or add --exact')
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with Agv(arguments.namespace) as agv:
            trip = agv.drive_along(places) if arguments.exact else agv.go_to(goal)
            _show_progress(agv, trip, printable(goal))
            trip.wait()
    except AgvError as error:
        report('error', str(error))
        return 1
    except KeyboardInterrupt:
        report('error', 'interrupted')
        return 130
    print(f'Arrived at {printable(goal)}')
    return 0


def _show_progress(agv: Agv, trip: AgvTrip, goal: str) -> None:
    form = '{desc}: {percentage:3.0f}%|{bar}| {n:.1f}/{total:.1f} m{postfix}'
    bar = tqdm(desc=goal, total=1e-9, bar_format=form, leave=False, disable=None)
    with bar, suppress(AgvError):  # a stock controller has no status
        while not trip.done:
            if (status := agv.status)['time_left']:
                bar.total = max(bar.total or 0.0, status['distance_left'])
                bar.n = bar.total - status['distance_left']
                bar.set_postfix_str(f'{status["time_left"]:.0f} s left, {status["state"]}')
            time.sleep(_REFRESH)


if __name__ == '__main__':
    sys.exit(main())
