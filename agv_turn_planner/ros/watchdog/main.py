"""The trip_watchdog executable."""

from typing import NoReturn

from ..runtime.executable import run_node


def main() -> NoReturn:
    """Run the node until SIGINT or SIGTERM."""
    run_node('trip_watchdog', 'agv_turn_planner.ros.watchdog.node:TripWatchdog')


if __name__ == '__main__':
    main()
