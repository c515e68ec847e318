"""What `make setup` runs: it builds the environment that the other make targets use.

It needs the standard library alone, and loads on Python 3.8, far enough to say what is too old.
"""

from pathlib import Path

PACKAGE = 'agv_turn_planner'
REPOSITORY = Path(__file__).resolve().parents[2]
INTERRUPTED = 130  # the exit status after Ctrl-C


class SetupError(Exception):
    """Set-up cannot go on. The message says what to do about it."""
