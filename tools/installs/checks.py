"""The checks. Each raises if the install is at fault, and else says what it ran on."""

import json
import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from tools.bootstrap import PACKAGE, REPOSITORY
from tools.bootstrap.recipes import REQUIREMENTS
from tools.installs import require
from tools.installs.scratch import Scratch

_OLDEST_PYTHON = (3, 10)
_NODES = ('follower_node', 'planner_node', 'sensor_gate', 'trip_watchdog')
EXECUTABLES = (
    'agv-turn-planner',
    'attendant',
    'go_to',
    'measure_vehicle',
    'simulated_agv',
    'simulated_base',
    *_NODES,
)
_SHARE = Path('share', PACKAGE)
_EXAMPLE = _SHARE / 'config' / 'roadmaps' / 'warehouse.yaml'
_TRIP = ('inbound_1', 'outbound_1')
_PLAN_IN_PYTHON = """
import sys
from agv_turn_planner import Planner, load_roadmap
print(*Planner(load_roadmap(sys.argv[1])).plan(*sys.argv[2:]).vertices)
"""


def wheel(scratch: Scratch) -> str:
    """A wheel, built from the source distribution."""
    builder, clone = scratch.new_venv(), scratch.new_clone()
    scratch.pip(builder, 'install', 'build')
    scratch.run(builder / 'bin' / 'python', '-m', 'build', clone)
    [built] = clone.glob('dist/*.whl')
    return _pip_install(scratch, str(built), clone)


def git(scratch: Scratch) -> str:
    """pip install from a git URL."""
    clone = scratch.new_clone()
    return _pip_install(scratch, f'git+{clone.as_uri()}@{scratch.commit}', clone)


def colcon(scratch: Scratch) -> str:
    """colcon build, with and without --symlink-install, before and after make setup."""
    for clone in (scratch.new_clone(), scratch.set_up_clone):
        for options in ([], ['--symlink-install']):
            prefix, sourced = _colcon_build(scratch, clone, *options)
            linked = (prefix / _EXAMPLE).resolve().is_relative_to(clone)
            require(linked == bool(options), f'{prefix / _EXAMPLE} is of the wrong kind')
            _check_node(scratch, clone, prefix, prefix / 'lib' / PACKAGE, sourced)
    return scratch.versions(scratch.ros, 'rclpy', 'colcon-core', 'setuptools')


def colcon_test(scratch: Scratch) -> str:
    """colcon test, the node's tests included."""
    workspace = scratch.set_up_clone.parents[1]
    _colcon_build(scratch, scratch.set_up_clone)
    command = [*_with_ros(scratch), 'AGV_REQUIRE_ROS=1', scratch.ros / 'bin' / 'colcon', 'test']
    command += ['--return-code-on-test-failure', '--event-handlers', 'console_direct+']
    scratch.run(*command, cwd=workspace)
    tally = _tally(workspace / 'build' / PACKAGE / 'pytest.xml')
    return f'{tally}; {scratch.versions(scratch.ros, "rclpy", "colcon-core", "pytest")}'


def oldest(scratch: Scratch) -> str:
    """The tests that need no ROS, on Python 3.10 with Humble's numpy, scipy and pytest."""
    require(
        _OLDEST_PYTHON in scratch.pythons,
        'Python 3.10 is not on the PATH. Name it, as in ARGS="--python /path/to/python3.10".',
    )
    return _test(scratch, scratch.pythons[_OLDEST_PYTHON], '-r', REQUIREMENTS / 'oldest.txt')


def newest(scratch: Scratch) -> str:
    """The same tests on the newest Python here, with the newest of everything."""
    return _test(scratch, scratch.pythons[max(scratch.pythons)])


CHECKS: dict[str, Callable[[Scratch], str]] = {
    check.__name__.replace('_', '-'): check
    for check in (wheel, git, colcon, colcon_test, oldest, newest)
}


def _pip_install(scratch: Scratch, requirement: str, clone: Path) -> str:
    bare = scratch.new_venv()
    scratch.pip(bare, 'install', requirement)
    _check_without_ros(scratch, bare)
    scratch.pip(scratch.ros, 'install', requirement)
    try:
        _check_node(scratch, clone, scratch.ros, scratch.ros / 'bin', [])
    finally:
        scratch.pip(scratch.ros, 'uninstall', '--yes', PACKAGE)
    return f'{scratch.versions(bare)}; the node on {scratch.versions(scratch.ros, "rclpy")}'


def _check_without_ros(scratch: Scratch, venv: Path) -> None:
    example, (start, goal) = venv / _EXAMPLE, _TRIP
    route = scratch.run(venv / 'bin' / 'python', '-c', _PLAN_IN_PYTHON, example, *_TRIP).split()
    require((route[0], route[-1]) == _TRIP, f'the library gave the route {route}')
    command = partial(scratch.run, venv / 'bin' / 'agv-turn-planner')
    plan = json.loads(command('plan', example, '--from', start, '--to', goal, '--json'))
    require(plan['vertices'] == route, f'the command line gave the route {plan["vertices"]}')
    command('draw', example, '--out', venv / 'example.png')
    for node in _NODES:
        said = scratch.run(venv / 'bin' / node, status=1).splitlines()
        require(len(said) == 1 and 'rclpy' in said[0], f'without rclpy, {node} said {said}')


def _check_node(
    scratch: Scratch, clone: Path, prefix: Path, scripts: Path, sourced: Sequence[str | Path]
) -> None:
    shared = scratch.run('git', 'ls-files', 'config', 'launch', 'package.xml', cwd=clone)
    expected = [
        prefix / 'share' / 'ament_index' / 'resource_index' / 'packages' / PACKAGE,
        *(prefix / _SHARE / name for name in shared.splitlines()),
        *(scripts / name for name in EXECUTABLES),
    ]
    missing = [str(path.relative_to(prefix)) for path in expected if not path.is_file()]
    require(not missing, f'the install lacks {", ".join(missing)}')
    client = [scratch.ros / 'bin' / 'python', clone / 'test' / 'ros' / 'ask_installed_node.py']
    scratch.run(*sourced, *client, scripts / 'planner_node', *_TRIP, *_NODES)


def _with_ros(scratch: Scratch) -> list[str | Path]:
    """Return the words that run a command as if ROS were sourced."""
    return ['env', f'AMENT_PREFIX_PATH={scratch.ros}']


def _colcon_build(scratch: Scratch, clone: Path, *options: str) -> tuple[Path, list[str | Path]]:
    """Build afresh. Return the package's prefix, and the words that source the workspace."""
    workspace = clone.parents[1]
    for folder in ('build', 'install'):
        shutil.rmtree(workspace / folder, ignore_errors=True)
    colcon = scratch.ros / 'bin' / 'colcon'
    scratch.run(*_with_ros(scratch), colcon, 'build', *options, cwd=workspace)
    source = ['bash', '-c', '. "$1" && exec "${@:2}"', 'bash']
    install = workspace / 'install'
    return install / PACKAGE, [*_with_ros(scratch), *source, install / 'local_setup.bash']


def _test(scratch: Scratch, python: Path, *pins: str | Path) -> str:
    venv, clone = scratch.new_venv(python), scratch.new_clone()
    # The tests read public roadmaps from beside the checkout, where there are any.
    (clone.parent / 'shared').symlink_to(REPOSITORY.parent / 'shared')
    scratch.pip(venv, 'install', f'{clone}[test]', *pins)
    report = venv / 'pytest.xml'
    scratch.run(venv / 'bin' / 'python', '-m', 'pytest', f'--junit-xml={report}', cwd=clone)
    return f'{_tally(report)}; {scratch.versions(venv, "matplotlib", "PyYAML", "pytest")}'


def _tally(report: Path) -> str:
    """Count the tests of a run that had no failure. colcon passes one that had no tests, too."""
    cases = list(ElementTree.parse(report).iter('testcase'))
    passed = sum(case.find('skipped') is None for case in cases)
    require(passed, 'no test ran')
    return f'{passed} tests passed, {len(cases) - passed} skipped'
