"""Imports point inward, and the package's own examples run."""

import ast
import doctest
import subprocess
import sys
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

import agv_turn_planner

PACKAGE = Path(agv_turn_planner.__file__).parent
FILES = sorted(PACKAGE.rglob('*.py'))

# What each part may use besides itself, the core and the standard library.
MAY_USE = {
    'core': {'numpy', 'scipy'},
    'checks': {'numpy', 'scipy'},
    'formats': {'numpy', 'yaml'},
    'api': {'formats'},
    '__init__': {'api'},
    'drawing': {'checks', 'numpy', 'scipy', 'matplotlib'},
    'study': {'drawing', 'numpy', 'scipy', 'matplotlib', 'tqdm'},
    'cli': {'checks', 'formats', 'drawing', 'study', 'numpy', 'tqdm'},
    '__main__': {'cli'},
}


def module_of(file):
    return '.'.join((PACKAGE.name, *file.relative_to(PACKAGE).with_suffix('').parts))


def part_of(module):
    top, _, rest = module.partition('.')
    if top != PACKAGE.name:
        return top
    name = rest.partition('.')[0]
    return name if name in MAY_USE or name == 'ros' else 'core'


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
    allowed = {part, 'core', *MAY_USE[part], *sys.stdlib_module_names}
    files = [file for file in FILES if part_of(module_of(file)) == part]
    strays = [
        f'{file.name} imports {module}'
        for file in files
        for module in imports_of(file)
        if part_of(module) not in allowed
    ]
    assert files
    assert strays == []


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
