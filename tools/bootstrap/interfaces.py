"""Generates the interface packages that have no wheel, with ROS's own generator."""

from __future__ import annotations

import os
import re
import shutil
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from string import Template

from tools.bootstrap import layouts
from tools.bootstrap.environment import Environment

PYTHON_HEADERS = Path(sysconfig.get_path('include'))
_WHEEL_BUILDERS_FOLDER = re.compile(r'/opt/python/[^;"]*')


def generate(environment: Environment, distribution: str) -> None:
    """Build every package with the layouts of `distribution`, and install it."""
    numpy_headers = Path(environment.evaluate('import numpy; print(numpy.get_include())'))
    repair_include_folders(environment.prefix, numpy_headers)
    with ThreadPoolExecutor() as pool:
        list(pool.map(partial(_build, environment, distribution), layouts.packages()))
    environment.layouts_record.write_text(distribution)


def repair_include_folders(prefix: Path, numpy_headers: Path) -> None:
    """Point the wheels' CMake files at our headers, instead of their build machine's."""

    def ours(theirs: re.Match[str]) -> str:
        return str(numpy_headers if 'numpy' in theirs[0] else PYTHON_HEADERS)

    for path in prefix.glob('share/*/cmake/*.cmake'):
        text, count = _WHEEL_BUILDERS_FOLDER.subn(ours, path.read_text())
        if count:
            # Replaced in one move, so that an interruption cannot leave half a file.
            repaired = path.with_suffix('.repaired')
            repaired.write_text(text)
            repaired.replace(path)


def _build(environment: Environment, distribution: str, package: Path) -> None:
    source = environment.state / 'build' / package.name
    build = source / 'build'
    files = layouts.select_files(package, distribution)
    _write_source_tree(source, files)
    environment.run(
        *('cmake', '-E', 'env', f'AMENT_PREFIX_PATH={environment.prefix}'),
        *('cmake', '-G', 'Unix Makefiles', '-S', source, '-B', build),
        f'-DPACKAGE={package.name}',
        f'-DDEPENDENCIES={";".join(layouts.dependencies(files))}',
        f'-DCMAKE_PREFIX_PATH={environment.prefix}',
        f'-DCMAKE_INSTALL_PREFIX={environment.prefix}',
        f'-DPython3_EXECUTABLE={environment.python}',
        '-DBUILD_TESTING=OFF',
    )
    environment.run('cmake', '--build', build, '--parallel', str(len(os.sched_getaffinity(0))))
    environment.run('cmake', '--install', build)
    shutil.rmtree(source)


def _write_source_tree(source: Path, interface_files: dict[str, str]) -> None:
    # A build that was cut short may have left half an object file.
    shutil.rmtree(source, ignore_errors=True)
    manifest = Template((layouts.INTERFACES / 'package.xml.in').read_text())
    files = {
        **interface_files,
        'CMakeLists.txt': (layouts.INTERFACES / 'CMakeLists.txt').read_text(),
        'package.xml': manifest.substitute(package=source.name),
    }
    for name, text in files.items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text(text)
