"""What an install of the package holds, and where."""

import ast
import shutil
import subprocess
import sys
from configparser import ConfigParser
from xml.etree import ElementTree

import pytest

from tools.bootstrap import REPOSITORY
from tools.installs.checks import EXECUTABLES

SHARE = 'share/agv_turn_planner'
MANIFEST = ElementTree.parse(REPOSITORY / 'package.xml')
ROSDEP_KEYS = {name: f'python3-{name}' for name in ('matplotlib', 'numpy', 'scipy', 'tqdm', 'yaml')}
ROSDEP_KEYS['PIL'] = 'python3-pil'
SAMPLES = (
    'agv_turn_planner/__init__.py',
    'agv_turn_planner/ros/__init__.py',
    'benchmarks/__init__.py',
    'config/params.yaml',
    'config/roadmaps/site/floor.yaml',
    'launch/__pycache__/planner.launch.cpython-312.pyc',
    'launch/planner.launch.py',
    'test/__init__.py',
)


@pytest.fixture(scope='module')
def installed(tmp_path_factory):
    """Install the real packaging files around a sample tree, as colcon does, and list the files."""
    source, prefix = tmp_path_factory.mktemp('source'), tmp_path_factory.mktemp('prefix')
    for name in ('package.xml', 'pyproject.toml', 'setup.cfg', 'setup.py'):
        shutil.copy(REPOSITORY / name, source)
    for name in ('resource', 'tools'):
        shutil.copytree(REPOSITORY / name, source / name)
    for name in SAMPLES:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).touch()
    options = ['--home', prefix, '--install-lib', prefix / 'python', '--no-compile']
    options += ['--single-version-externally-managed', '--record', source / 'record.txt']
    subprocess.run([sys.executable, 'setup.py', 'install', *options], cwd=source, check=True)
    return {path.relative_to(prefix).as_posix() for path in prefix.rglob('*') if path.is_file()}


def test_everything_lands_where_ros_looks_and_nothing_else_is_installed(installed):
    assert {name for name in installed if '.egg-info/' not in name} == {
        *(f'lib/agv_turn_planner/{name}' for name in EXECUTABLES),  # as `make installs` checks
        'python/agv_turn_planner/__init__.py',
        'python/agv_turn_planner/ros/__init__.py',
        'share/ament_index/resource_index/packages/agv_turn_planner',
        f'{SHARE}/config/params.yaml',
        f'{SHARE}/config/roadmaps/site/floor.yaml',
        f'{SHARE}/launch/planner.launch.py',
        f'{SHARE}/package.xml',
    }


def test_the_version_is_that_of_the_manifest(installed):
    version = MANIFEST.findtext('version')
    assert any(name.startswith(f'python/agv_turn_planner-{version}-') for name in installed)


def test_setup_cfg_holds_no_package_options():
    # They are parsed into objects, as python_requires is, which colcon then fails to read.
    sections = ConfigParser()
    sections.read(REPOSITORY / 'setup.cfg')
    assert sections.sections() == ['develop', 'install']


def imported_packages(folder):
    for path in (REPOSITORY / folder).rglob('*.py'):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition('.')[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition('.')[0]


def test_the_manifest_names_every_package_that_is_imported():
    imported = {*imported_packages('agv_turn_planner'), *imported_packages('launch')}
    foreign = imported - sys.stdlib_module_names - {'agv_turn_planner'}
    declared = {each.text for each in MANIFEST.iter('exec_depend') if not each.get('condition')}
    assert 'numpy' in foreign
    assert {ROSDEP_KEYS.get(name, name) for name in foreign} - declared == set()
