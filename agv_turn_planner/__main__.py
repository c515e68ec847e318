"""Runs the command line as `python -m agv_turn_planner`."""

import sys

from .cli import main

if __name__ == '__main__':
    sys.exit(main())
