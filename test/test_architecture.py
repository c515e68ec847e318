"""Imports point inward, and the package's own examples run."""

import ast
import doctest
import re
import subprocess
import sys
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

import agv_turn_planner

PACKAGE = Path(agv_turn_planner.__file__).parent
FILES = sorted(PACKAGE.rglob('*.py'))

BASE = {'errors', 'common', 'numpy'}
MODEL = {*BASE, 'motion', 'elements', 'roadmap', 'vehicle', 'traffic', 'snapping'}
MODEL |= {'route', 'progress', 'floor', 'loads'}
CORE = {*MODEL, 'search', 'matching', 'planner'}
# A node converts and delegates, so it has no use for the core's insides.
PUBLIC = {*BASE, 'roadmap', 'vehicle', 'traffic', 'route', 'snapping', 'planner', 'formats'}
PUBLIC |= {'delays', 'obstacles', 'floor', 'loads'}
NODE = {*BASE, 'ros.runtime', 'ros.pose'}
ROS_PARTS = {'ros.bringup', 'ros.client', 'ros.follower'}
TOOLS = {'drawing', 'lane_design', 'study'}
DRIVING = {'control', 'simulation'}

# What each part may use besides itself and the standard library. Only `ros` may use ROS.
MAY_USE = {
    'errors': set(),
    'common': BASE,
    'motion': {*BASE, 'scipy'},
    'elements': {*BASE, 'motion'},
    'roadmap': {*BASE, 'motion', 'elements'},
    'floor': {*BASE, 'motion'},
    'vehicle': {*BASE, 'motion', 'floor', 'roadmap'},
    'route': {*BASE, 'motion', 'vehicle'},
    'progress': {*BASE, 'motion', 'route'},
    'loads': {*BASE, 'elements', 'roadmap', 'route', 'vehicle'},
    'traffic': BASE,
    'delays': {*BASE, 'progress', 'roadmap', 'route', 'traffic'},
    'snapping': BASE,
    'search': {*MODEL, 'scipy'},
    'matching': {*MODEL, 'search', 'scipy'},
    'planner': CORE,
    'control': CORE,
    'obstacles': {*CORE, 'scipy'},
    'measuring': {*BASE, 'motion', 'control', 'scipy'},
    'simulation': {*CORE, 'control'},
    'formats': {*MODEL, 'formats.syntax', 'yaml', 'scipy', 'PIL'},
    'formats.syntax': {*BASE, 'yaml'},
    'lane_design': {*CORE, 'scipy'},
    'api': {*CORE, 'formats', 'lane_design'},
    '__init__': {'api'},
    'checks': {*CORE, 'scipy'},
    'drawing': {*CORE, 'checks', 'scipy', 'matplotlib'},
    'study': {*CORE, 'drawing', 'scipy', 'matplotlib', 'tqdm'},
    'cli': {*CORE, 'checks', 'formats', 'drawing', 'lane_design', 'study', 'tqdm'},
    '__main__': {'cli'},
    'ros': {'ros.runtime'},
    'ros.runtime': {*BASE, 'traffic', 'floor'},
    'ros.pose': {*BASE, 'ros.runtime'},
    'ros.bringup': {'errors', 'common', 'formats', 'yaml'},
    'ros.watchdog': {'ros.runtime', 'ros.pose'},
    'ros.markers': {*PUBLIC, 'ros.bringup', 'ros.runtime', 'yaml'},
    'ros.planner': {*PUBLIC, *NODE, 'progress', 'search', 'control', 'checks', 'formats.syntax'}
    | {'ros.markers'},
    'ros.follower': {*NODE, 'vehicle', 'route', 'scipy', 'control', 'ros.planner'},
    'ros.client': {*NODE, 'route', 'ros.bringup', 'ros.planner', 'tqdm'},
    'ros.measuring': {*NODE, 'control', 'measuring'},
    'ros.demo': {*PUBLIC, *NODE, *DRIVING, *ROS_PARTS, *TOOLS, 'floor', 'scipy', 'yaml'},
}
ROS = re.compile(r'rclpy|bond|ament_index_python|\w+_(msgs|srvs|interfaces)')


def module_of(file):
    return '.'.join((PACKAGE.name, *file.relative_to(PACKAGE).with_suffix('').parts))


def part_of(module):
    top, _, rest = module.partition('.')
    if top != PACKAGE.name:
        return top
    names = rest.split('.')
    return '.'.join(names[:2]) if PACKAGE.joinpath(*names[:2]).is_dir() else names[0]


def imports_of(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = module_of(file).rpartition('.')[0]
            module = resolve_name('.' * node.level + (node.module or ''), package)
            yield from (f'{module}.{alias.name}' for alias in node.names)


@pytest.mark.parametrize('part', MAY_USE)
def test_imports_point_inward(part):
    allowed = {part, *MAY_USE[part], *sys.stdlib_module_names}
    files = [file for file in FILES if part_of(module_of(file)) == part]
    strays = [
        f'{file.name} imports {module}'
        for file in files
        for module in imports_of(file)
        if part_of(module) not in allowed
        and not (part.split('.')[0] == 'ros' and ROS.fullmatch(part_of(module)))
    ]
    assert files
    assert strays == []


def test_every_part_has_its_rule():
    assert {part_of(module_of(file)) for file in FILES} == set(MAY_USE)


@pytest.mark.parametrize(
    ('statement', 'unwanted'),
    [
        ('from agv_turn_planner import *', {'rclpy', 'matplotlib', 'tqdm'}),
        # The executables set up their signal handlers before anything slow is imported.
        ('import agv_turn_planner.cli, agv_turn_planner.ros.main', {'rclpy', 'numpy'}),
    ],
)
def test_importing_loads_no_more_than_it_needs(statement, unwanted):
    script = f'{statement}; import sys; print(*sys.modules)'
    loaded = subprocess.check_output([sys.executable, '-c', script], text=True).split()
    assert PACKAGE.name in loaded
    assert unwanted.isdisjoint(loaded)


def test_the_package_offers_its_public_names_and_no_others():
    assert {'Planner', 'load_roadmap'} < set(dir(agv_turn_planner))
    assert not hasattr(agv_turn_planner, 'Network')


@pytest.mark.parametrize(
    'module', [module_of(f) for f in FILES if '>>> ' in f.read_text() and 'ros' not in f.parts[-3:]]
)
def test_the_examples_in_docstrings_hold(module):
    failed, attempted = doctest.testmod(import_module(module.removesuffix('.__init__')))
    assert attempted
    assert not failed
