"""The command line.

Each command is a module in COMMANDS, named as the user types it. The module's docstring is its
help, `add_arguments(parser)` declares its flags, and `run(arguments)` does the work. A command
fails by raising CommandError, or any of the library's errors.
"""

import argparse
import io
import logging
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ..common.console import CommandError, OneValue, report
from ..errors import PlanningError, RoadmapError

COMMANDS = ('plan', 'check', 'draw', 'convert', 'smooth', 'generate', 'times', 'study')

_FAILED, _MISUSED = 1, 2
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors='backslashreplace')  # not every terminal has every script
    # The commands print a roadmap's warnings themselves.
    logging.getLogger('agv_turn_planner').addHandler(logging.NullHandler())
    try:
        try:
            words = _join_negative_values(sys.argv[1:] if argv is None else argv)
            _check_via_count(words)
            arguments = _parser().parse_args(words)
            arguments.run(arguments)
        finally:
            print(end='', flush=True)  # so that a failed write is met here, and not at exit
    except (CommandError, PlanningError, RoadmapError) as error:
        report('error', str(error))
    except BrokenPipeError:
        _drop_output()
        return _PIPE_CLOSED
    except OSError as error:
        report('error', f'{error.filename or "the output"}: {error.strerror or error}')
        _drop_output()
    except ImportError as error:
        report('error', f'this command needs a Python package that is missing or broken: {error}')
    except KeyboardInterrupt:
        report('error', 'interrupted')
        return _INTERRUPTED
    else:
        return 0
    return _FAILED


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Say what is wrong in one line, which the usage text would bury."""
        report('error', f"{message} (see '{self.prog} --help')")
        sys.exit(_MISUSED)


def _parser() -> argparse.ArgumentParser:
    # No abbreviations: a script that used one would break when a flag is added.
    parser = _Parser(
        prog='agv-turn-planner',
        description='The fastest route for an AGV on a roadmap, turns included.',
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(title='commands', metavar='COMMAND', required=True)
    for name in COMMANDS:
        module = import_module(f'.{name}', __name__)  # slow, so only where Ctrl-C is caught
        command = commands.add_parser(
            name,
            help=(module.__doc__ or '').partition('\n')[0],
            description=module.__doc__,
            allow_abbrev=False,
        )
        command.register('action', None, OneValue)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _join_negative_values(words: Sequence[str]) -> list[str]:
    """Join `--to -3,4` into `--to=-3,4`, or argparse would take the value for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r'--[a-z-]+', joined[-1]) and re.match(r'-[\d.]', word):
            joined[-1] += f'={word}'
        else:
            joined.append(word)
    return joined


def _check_via_count(words: Sequence[str]) -> None:
    """Refuse at once what argparse would take seconds to read, and a roadmap seconds to load."""
    from ..planner import MAX_VIA_POINTS  # slow, so only where Ctrl-C is caught

    if sum(word.partition('=')[0] == '--via' for word in words) > MAX_VIA_POINTS:
        raise CommandError(f'--via may be given at most {MAX_VIA_POINTS} times')


def _drop_output() -> None:
    """Python flushes stdout again at exit, and would complain of the same failure."""
    if sys.__stdout__ and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
