"""The command line of set-up. The Makefile calls it with the values of its own variables."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from tools.bootstrap import INTERRUPTED, SetupError, recipes, steps
from tools.bootstrap.commands import CommandError
from tools.bootstrap.environment import Environment


def choose_steps(environment: Environment, options: argparse.Namespace) -> list[steps.Step]:
    """Return the recipe that the options ask for."""
    for variable, value, choices in (
        ('ROS', options.ros, {*recipes.RUNTIME_FOR_LAYOUTS.values(), options.sourced}),
        ('MESSAGES', options.messages, set(recipes.RUNTIME_FOR_LAYOUTS)),
    ):
        if value and value not in choices:
            known = ', '.join(sorted(filter(None, choices)))
            raise SetupError(f'{variable}={value} is not one of {known}.')
    if options.ros and options.messages:
        raise SetupError('give ROS or MESSAGES, not both: MESSAGES picks its own runtime.')
    wanted = options.messages or options.ros
    if not options.sourced:
        return recipes.with_own_ros(environment, wanted or 'jazzy')
    if wanted and wanted != options.sourced:
        raise SetupError(
            f'{options.sourced} is sourced, and cannot be mixed with {wanted}. '
            'Use a shell with no ROS sourced.'
        )
    return recipes.with_sourced_ros(environment)


def main() -> int:
    """Bring an environment up to date, and return the exit status."""
    parser = argparse.ArgumentParser(prog='python -m tools.bootstrap', description=__doc__)
    parser.add_argument('venv', type=Path, help='the folder of the environment')
    parser.add_argument('--sourced', help='the ROS distribution that is sourced, if any')
    parser.add_argument('--ros', help='the runtime to build, with its own message layouts')
    parser.add_argument('--messages', help='the message layouts, on a runtime that suits them')
    options = parser.parse_args()
    environment = Environment(options.venv.resolve())
    try:
        steps.run(environment, choose_steps(environment, options))
    except (SetupError, OSError) as error:
        print(f'Set-up stopped: {error}', file=sys.stderr)
        if isinstance(error, CommandError):
            print('Run make again to carry on from this step.', file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print('Set-up was interrupted. Run make again to carry on.', file=sys.stderr)
        return INTERRUPTED
    return 0


if __name__ == '__main__':
    sys.exit(main())
