"""How the commands speak to the user."""

import json
import sys

from ..errors import printable


class CommandError(Exception):
    """A command cannot do what was asked. The message is all that the user sees."""


def report(severity: str, message: str) -> None:
    """Print an error or a warning on stderr."""
    print(*map(printable, f'{severity}: {message}'.split('\n')), sep='\n', file=sys.stderr)


def print_json(document: dict[str, object]) -> None:
    """Print one object on one line."""
    print(json.dumps(document))
