"""Install the last commit in each way that users do, outside the checkout, and try the result."""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path

from tools.bootstrap import INTERRUPTED, REPOSITORY, SetupError
from tools.bootstrap.steps import progress
from tools.installs import CheckError, pythons, require
from tools.installs.checks import CHECKS
from tools.installs.scratch import Scratch

_LOG = REPOSITORY / 'build' / 'installs.log'


def run_checks(scratch: Scratch, checks: Mapping[str, Callable[[Scratch], str]]) -> int:
    """Run every check, whatever became of the others, and return the exit status."""
    failed = []
    for number, (name, check) in enumerate(checks.items(), start=1):
        try:
            with progress(f'[{number}/{len(checks)}] {name}'):
                verdict = f'passed: {check(scratch)}'
        except (CheckError, SetupError, OSError, ValueError) as error:
            verdict = f'FAILED: {error}'
            failed.append(name)
        print(textwrap.indent(verdict, '      '), flush=True)
    print(f'FAILED: {", ".join(failed)}' if failed else f'Passed: {", ".join(checks)}')
    return 1 if failed else 0


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog='python -m tools.installs',
        description=__doc__,
        epilog='checks:\n' + '\n'.join(f'  {name:13}{c.__doc__}' for name, c in CHECKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument('checks', nargs='*', metavar='CHECK', help='by default, all of them')
    parser.add_argument(
        '--python',
        type=Path,
        action='append',
        default=[],
        help='a Python for oldest or newest, besides those on the PATH; may be repeated',
    )
    options = parser.parse_intermixed_args()
    for name in options.checks:
        if name not in CHECKS:
            parser.error(f'{name} is not one of {", ".join(CHECKS)}')
    return options


def main() -> int:
    """Run the checks that the command line names, and return the exit status."""
    options = _parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it cleans up then too
    try:
        require(not os.environ.get('AMENT_PREFIX_PATH'), 'use a shell with no ROS sourced')
        found = pythons.find([*options.python, Path(sys.executable)])
        head = ['git', 'rev-parse', '--short', 'HEAD']
        commit = subprocess.check_output(head, cwd=REPOSITORY, text=True).strip()
        _LOG.parent.mkdir(exist_ok=True)
        _LOG.write_text('')
        print(f'Trying commit {commit}, without uncommitted changes. The log is {_LOG}.')
        print('The first check that needs ROS takes some minutes more, to set it up.')
        with tempfile.TemporaryDirectory(prefix='agv-installs-') as folder:
            scratch = Scratch(Path(folder).resolve(), _LOG, commit, found)
            return run_checks(scratch, {name: CHECKS[name] for name in options.checks or CHECKS})
    except (CheckError, OSError, subprocess.CalledProcessError) as error:
        print(f'The checks cannot run: {error}', file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


if __name__ == '__main__':
    sys.exit(main())
