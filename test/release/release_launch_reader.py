"""Prints the arguments that each launch file declares, as JSON. It needs no ROS.

Each file is run with stand-ins for ROS's launch packages, so it does not matter how or where it
spells out its arguments. This is a program of its own, to keep the stand-ins out of other tests.
"""

import json
import runpy
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from unittest.mock import MagicMock

PACKAGES = {'ament_index_python', 'launch', 'launch_ros', 'nav2_common'}


class StandIns:
    """An importer whose modules have every name. Those in `names` do real work."""

    def __init__(self, names):
        self._names = names

    def find_spec(self, name, *_):
        return ModuleSpec(name, self, is_package=True) if name.split('.')[0] in PACKAGES else None

    def create_module(self, spec):
        return ModuleType(spec.name)

    def exec_module(self, module):
        vars(module).update(self._names, __getattr__=_anything)


def _anything(name):
    if name.startswith('__'):
        raise AttributeError(name)
    return MagicMock(name=name)


def main(root):
    declared = {}

    def declare(name, *, default_value=None, **_):
        parts = default_value if isinstance(default_value, list | tuple) else [default_value]
        text = ''.join(map(str, parts)).replace(str(root), '<share>')
        declared[name] = None if default_value is None else text

    names = {
        'DeclareLaunchArgument': declare,
        'FindPackageShare': lambda _: str(root),
        'PathJoinSubstitution': lambda parts: str(Path(*parts)),
        'get_package_share_directory': lambda _: str(root),
        'get_package_share_path': lambda _: root,
    }
    sys.meta_path.insert(0, StandIns(names))
    found = {}
    for file in sorted((root / 'launch').glob('*.launch.py')):
        runpy.run_path(str(file))['generate_launch_description']()
        found[file.name] = dict(declared)
        declared.clear()
    print(json.dumps(found))


if __name__ == '__main__':
    main(Path(sys.argv[1]))
