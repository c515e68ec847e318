"""The make targets, run by make in a copy of the set-up files."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest

from tools.bootstrap import REPOSITORY

MAKE = shutil.which('make')
HUMBLE_SOURCED = {'ROS_DISTRO': 'humble', 'AMENT_PREFIX_PATH': '/opt/ros/humble'}

pytestmark = pytest.mark.skipif(MAKE is None, reason='make is not installed')


@pytest.fixture
def make(tmp_path):
    shutil.copy(REPOSITORY / 'Makefile', tmp_path)
    shutil.copytree(REPOSITORY / 'tools', tmp_path / 'tools')

    def run(*arguments, **variables):
        # Nothing is inherited from the make that runs the tests, nor from a sourced ROS.
        env = {'PATH': os.defpath, 'BASE_PYTHON': os.path.realpath(sys.executable), **variables}
        return subprocess.run(
            [MAKE, *arguments], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=60
        )

    return run


def last_command(dry_run):
    return shlex.split(dry_run.stdout.splitlines()[-1])


@pytest.mark.parametrize(
    ('options', 'variables', 'venv', 'tests'),
    [
        ([], {}, '.venv', []),
        (['ROS=jazzy'], {}, '.venv', []),
        (['ROS=kilted'], {}, '.venv-kilted', []),
        (['MESSAGES=humble'], {}, '.venv-humble', ['test/ros']),
        (['MESSAGES=lyrical'], {}, '.venv-lyrical', ['test/ros']),
        ([], HUMBLE_SOURCED, '.venv-sourced-humble', []),
        ([], {'ROS_DISTRO': 'humble', 'ROS': 'unrelated'}, '.venv', []),
    ],
)
def test_each_variant_has_an_environment_of_its_own(make, options, variables, venv, tests):
    command = last_command(make('--dry-run', 'test', *options, **variables))
    assert command[:4] == ['AGV_REQUIRE_ROS=1', f'{venv}/bin/python', '-m', 'pytest']
    assert command[command.index('loadfile') + 1 :] == tests


@pytest.mark.parametrize('roadmap', [[], ['site.yaml'], ["Bay 4, Ann's $5 (new)/site #2.yaml"]])
def test_the_demo_gets_its_roadmap_as_typed(make, roadmap):
    command = last_command(make('--dry-run', 'demo', *(f'ROADMAP={path}' for path in roadmap)))
    assert command == ['.venv/bin/python', '-m', 'agv_turn_planner.ros.demo', *roadmap]


@pytest.mark.parametrize(
    ('options', 'variables', 'reason'),
    [
        (['ROS=humble'], {}, 'ROS=humble is not one of jazzy, kilted.'),
        (['MESSAGES=iron'], {}, 'MESSAGES=iron is not one of humble, jazzy, kilted, lyrical.'),
        (['ROS=kilted', 'MESSAGES=humble'], {}, 'not both'),
        (['ROS=kilted'], HUMBLE_SOURCED, 'humble is sourced, and cannot be mixed with kilted'),
        ([], {'PATH': '/nowhere'}, 'cmake is missing'),
    ],
)
def test_a_setup_that_cannot_work_says_why_and_makes_nothing(
    make, tmp_path, options, variables, reason
):
    result = make('test', *options, **variables)
    assert result.returncode != 0
    assert reason in result.stderr
    assert 'Traceback' not in result.stderr
    assert not list(tmp_path.glob('.venv*'))


def test_clean_removes_what_was_built_and_nothing_else(make, tmp_path):
    for folder in ('.venv/lib', '.venv-kilted', '.mypy_cache', 'a.egg-info', 'tools/__pycache__'):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    assert make('clean').returncode == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ['Makefile', 'tools']
    assert not list(tmp_path.rglob('__pycache__'))
