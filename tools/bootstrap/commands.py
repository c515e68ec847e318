"""Runs a command quietly: its output goes to a log, and is shown only if it fails."""

from __future__ import annotations

import shlex
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from tools.bootstrap import SetupError

_LINES_SHOWN_ON_FAILURE = 20


class CommandError(SetupError):
    """A command ended with another status than it should have."""


def run_logged(
    command: Sequence[str | Path], *, log: Path, cwd: Path, env: Mapping[str, str], status: int = 0
) -> str:
    """Return all that the command wrote, provided that it ends with this status."""
    result = subprocess.run(
        command,
        cwd=cwd,
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors='replace',
    )
    typed = shlex.join(map(str, command))
    with log.open('a') as file:
        file.write(f'$ {typed}\n{result.stdout}\n')
    if result.returncode != status:
        last_lines = '\n'.join(result.stdout.splitlines()[-_LINES_SHOWN_ON_FAILURE:])
        raise CommandError(
            f'this command ended with status {result.returncode}:\n$ {typed}\n{last_lines}\n\n'
            f'The whole log is in {log}.'
        )
    return result.stdout
