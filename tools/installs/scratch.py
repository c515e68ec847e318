"""The folder that the checks work in, with its clones, its environments and its one ROS."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from agv_turn_planner.ros.demo.isolation import private_environment
from tools.bootstrap import PACKAGE, REPOSITORY
from tools.bootstrap.commands import run_logged
from tools.bootstrap.environment import BASE_PYTHON
from tools.bootstrap.recipes import REQUIREMENTS

# These would bring in the checkout's code, or the options of the make that started us.
_NOT_INHERITED = {'AGV_REQUIRE_ROS', 'MAKEFLAGS', 'MAKELEVEL', 'PYTHONPATH', 'PYTEST_ADDOPTS'}
_PRINT_VERSIONS = """
import sys
from importlib.metadata import version
print('Python ' + sys.version.split()[0], *(f'{n} {version(n)}' for n in sys.argv[1:]), sep=', ')
"""


@dataclass
class Scratch:
    """An empty folder outside the checkout, and what the checks need to know."""

    folder: Path
    log: Path
    commit: str
    pythons: Mapping[tuple[int, int], Path]

    def run(self, *command: str | Path, cwd: Path | None = None, status: int = 0) -> str:
        """Run a command with its ROS traffic on this machine, and return its output."""
        env = {k: value for k, value in private_environment().items() if k not in _NOT_INHERITED}
        # Not TMPDIR: test runs keep out of each other's ROS domains by lock files there.
        env |= {'ROS_LOG_DIR': str(self.folder), 'PYTEST_DEBUG_TEMPROOT': str(self.folder)}
        return run_logged(command, log=self.log, cwd=cwd or self.folder, env=env, status=status)

    def pip(self, venv: Path, *arguments: str | Path) -> None:
        self.run(venv / 'bin' / 'python', '-m', 'pip', *arguments)

    def versions(self, venv: Path, *packages: str) -> str:
        """Return the versions of an environment's Python, numpy, scipy and these packages."""
        python = venv / 'bin' / 'python'
        return self.run(python, '-c', _PRINT_VERSIONS, 'numpy', 'scipy', *packages).strip()

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def new_venv(self, python: Path = BASE_PYTHON) -> Path:
        venv = self.new_folder()
        self.run(python, '-m', 'venv', venv)
        return venv

    def new_clone(self) -> Path:
        """Return a clone of the commit, under src/ in a workspace of its own."""
        clone = self.new_folder() / 'src' / PACKAGE
        self.run('git', 'clone', '--no-checkout', REPOSITORY, clone)
        self.run('git', 'checkout', '--detach', self.commit, cwd=clone)
        return clone

    @cached_property
    def set_up_clone(self) -> Path:
        """A clone in which `make setup` has run."""
        clone = self.new_clone()
        self.run('make', 'setup', f'BASE_PYTHON={BASE_PYTHON}', cwd=clone)
        return clone

    @cached_property
    def ros(self) -> Path:
        """An environment with ROS and colcon, and without our package."""
        venv = self.set_up_clone / '.venv'
        self.pip(venv, 'uninstall', '--yes', PACKAGE)
        self.pip(venv, 'install', '-r', REQUIREMENTS / 'colcon.txt')
        return venv
