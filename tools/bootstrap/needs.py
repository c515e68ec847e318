"""What set-up needs of the machine. Each check returns what is wrong and the remedy, or None."""

from __future__ import annotations

import os
import platform
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from tools.bootstrap import REPOSITORY
from tools.bootstrap.environment import BASE_PYTHON
from tools.bootstrap.interfaces import PYTHON_HEADERS

_OLDEST_PYTHON = (3, 10)
_NEWEST_PYTHON_WITH_WHEELS = (3, 14)
_OLDEST_GLIBC = (2, 28)
_OLDEST_CMAKE = (3, 20)
_INTERFACE_DEPENDENCY = re.compile(r'<exec_depend>(bond|\w+_(?:msgs|srvs|interfaces))<')


def supported_platform() -> str | None:
    system, machine = platform.system(), platform.machine()
    libc, libc_version = platform.libc_ver()
    if (system, machine) != ('Linux', 'x86_64'):
        found = f'{system} {machine}'
    elif libc != 'glibc' or _version(libc_version) < _OLDEST_GLIBC:
        found = f'{libc} {libc_version}' if libc else 'another C library'
    else:
        return None
    return (
        f'The ROS 2 wheels are for Linux x86_64 with glibc {_dotted(_OLDEST_GLIBC)} or later, and '
        f'this is {found}. Install ROS 2 (https://docs.ros.org), source it, and run make again.'
    )


def supported_python() -> str | None:
    name, version = platform.python_implementation(), _version(platform.python_version())
    if name == 'CPython' and _OLDEST_PYTHON <= version <= _NEWEST_PYTHON_WITH_WHEELS:
        return None
    return (
        f'The ROS 2 wheels are for CPython {_dotted(_OLDEST_PYTHON)} to '
        f'{_dotted(_NEWEST_PYTHON_WITH_WHEELS)}, and {sys.executable} is {name} '
        f'{_dotted(version)}. Name another, as in `make setup BASE_PYTHON=python3.12`.'
    )


def venv_module() -> str | None:
    # Debian ships venv itself with Python, and leaves out the part that gives it pip.
    if find_spec('venv') and find_spec('ensurepip'):
        return None
    return _missing("Python's venv module", 'python3-venv')


def python_headers() -> str | None:
    return None if (PYTHON_HEADERS / 'Python.h').exists() else _missing('Python.h', 'python3-dev')


def compilers() -> str | None:
    for variable, default in (('CXX', 'c++'), ('CC', 'cc')):
        command = os.environ.get(variable, '').split() or [default]
        if not shutil.which(command[0]):
            return _missing(f'The compiler `{command[0]}`', 'build-essential')
    return None


def cmake() -> str | None:
    if not shutil.which('cmake'):
        return _missing('cmake', 'cmake')
    version = _version(_run('cmake', '--version').stdout)
    if version < _OLDEST_CMAKE:
        return f'cmake {_dotted(version)} is too old. Install {_dotted(_OLDEST_CMAKE)} or later.'
    return None


def sourced_rclpy() -> str | None:
    result = _run(BASE_PYTHON, '-c', 'import rclpy.node')
    if result.returncode == 0:
        return None
    return (
        f'ROS is sourced, but {BASE_PYTHON} cannot import rclpy. Name the Python that ROS was '
        f'built for, as in `make setup BASE_PYTHON=/usr/bin/python3`. It said:\n{result.stderr}'
    )


def sourced_interfaces() -> str | None:
    names = _INTERFACE_DEPENDENCY.findall((REPOSITORY / 'package.xml').read_text())
    missing = [name for name in names if find_spec(name) is None]
    if not missing:
        return None
    return (
        f'The sourced ROS install lacks {", ".join(missing)}. '
        'Run `rosdep install --from-paths . --ignore-src`.'
    )


def _missing(thing: str, debian_package: str) -> str:
    return f'{thing} is missing. On Ubuntu or Debian: `sudo apt install {debian_package}`.'


def _run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True)


def _version(text: str) -> tuple[int, int]:
    """Return the major and minor number of the first version in `text`, or zeros."""
    match = re.search(r'(\d+)\.(\d+)', text)
    return (int(match[1]), int(match[2])) if match else (0, 0)


def _dotted(version: tuple[int, int]) -> str:
    return '.'.join(map(str, version))
