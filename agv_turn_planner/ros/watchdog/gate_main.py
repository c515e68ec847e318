"""The sensor_gate executable."""

from typing import NoReturn

from ..runtime.executable import run_node


def main() -> NoReturn:
    """Run the node until SIGINT or SIGTERM."""
    run_node('sensor_gate', 'agv_turn_planner.ros.watchdog.sensor_gate:SensorGate')


if __name__ == '__main__':
    main()
