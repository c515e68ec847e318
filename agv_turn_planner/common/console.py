"""How the commands speak to the user."""

import argparse
import sys
from typing import Any

from ..errors import printable


class CommandError(Exception):
    """A command cannot do what was asked. The message is all that the user sees."""


def report(severity: str, message: str) -> None:
    """Print an error or a warning on stderr."""
    print(*map(printable, f'{severity}: {message}'.split('\n')), sep='\n', file=sys.stderr)


class OneValue(argparse.Action):
    """A flag with one value. Scripts override an earlier setting, but a second place is a slip."""

    _given: object = None

    def __call__(self, _parser: Any, arguments: Any, value: Any, flag: Any = None) -> None:
        if self._given not in (None, value):
            if flag in ('--from', '--to'):
                raise argparse.ArgumentError(
                    self, f'is given twice, as {self._given!r} and {value!r}'
                )
            report('warning', f'{flag} is given twice, and only the last counts')
        self._given = value
        setattr(arguments, self.dest, value)
