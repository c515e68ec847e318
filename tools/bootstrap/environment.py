"""A virtual environment under construction, and the commands that are run in it."""

from __future__ import annotations

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from tools.bootstrap import REPOSITORY
from tools.bootstrap.commands import run_logged

BASE_PYTHON = Path(sys.executable).resolve()


@dataclass(frozen=True)
class Environment:
    """The virtual environment at `prefix`, which need not exist yet."""

    prefix: Path

    @property
    def python(self) -> Path:
        return self.prefix / 'bin' / 'python'

    @property
    def site_packages(self) -> Path:
        major, minor = sys.version_info[:2]
        return self.prefix / 'lib' / f'python{major}.{minor}' / 'site-packages'

    @property
    def state(self) -> Path:
        """The folder of set-up's own files: its lock, its log and its record of finished steps."""
        return self.prefix / 'setup'

    @property
    def log(self) -> Path:
        return self.state / 'log.txt'

    @property
    def layouts_record(self) -> Path:
        """The file that names the distribution whose layouts were generated here, if any were."""
        return self.state / 'layouts.txt'

    def create(self, *options: str) -> None:
        """Make the environment afresh, with these options of `python -m venv`."""
        # Not `venv --clear`, which would take the lock that we hold with it.
        for folder in ('bin', 'include', 'lib', 'share'):
            shutil.rmtree(self.prefix / folder, ignore_errors=True)
        self.run(BASE_PYTHON, '-m', 'venv', *options, self.prefix)

    def install(self, *arguments: str | Path) -> None:
        """Run `pip install`, and make good any install that was cut short."""
        # pip takes a package for installed by its metadata, which it unpacks before the package's
        # data and scripts. It adds INSTALLER only after those.
        for metadata in self.site_packages.glob('*.dist-info'):
            if not (metadata / 'INSTALLER').exists():
                shutil.rmtree(metadata)
        # Compiling is left to the first import, which most files never get, unless
        # PYTHONDONTWRITEBYTECODE would have every start pay for it again.
        compiling = '--compile' if sys.dont_write_bytecode else '--no-compile'
        self.run(self.python, '-m', 'pip', 'install', compiling, *arguments)

    def evaluate(self, code: str) -> str:
        """Return the last line that the environment's Python prints for `code`."""
        return self.run(self.python, '-c', code).splitlines()[-1]

    def run(self, *command: str | Path) -> str:
        """Run a command as if the environment were activated, log it, and return its output."""
        env = {**os.environ, 'PATH': f'{self.python.parent}{os.pathsep}{os.environ["PATH"]}'}
        return run_logged(command, log=self.log, cwd=REPOSITORY, env=env)
