"""The parts of `make installs` that need no network. The checks themselves take minutes."""

import sys
import tempfile
from pathlib import Path

import pytest

from tools.installs import CheckError, pythons
from tools.installs.__main__ import run_checks
from tools.installs.checks import CHECKS
from tools.installs.scratch import Scratch


@pytest.fixture
def scratch(tmp_path):
    return Scratch(tmp_path, tmp_path / 'log.txt', 'HEAD', {(3, 12): Path(sys.executable)})


def program(path, script):
    path.write_text(f'#!/bin/sh\n{script}\n')
    path.chmod(0o755)
    return path


def test_pythons_are_known_by_their_answers_and_a_named_one_comes_first(tmp_path, monkeypatch):
    monkeypatch.setenv('PATH', str(tmp_path))
    program(tmp_path / 'python3', 'echo 3 12 /on the path/3.12')
    program(tmp_path / 'python3.10', 'echo 3 10 /on the path/3.10')
    program(tmp_path / 'python3.13', 'exit 127')
    program(tmp_path / 'python3-config', 'echo 3 14 /no/interpreter')
    named = program(tmp_path / 'mine', 'echo 3 10 /named/3.10')
    assert pythons.find([named]) == {
        (3, 10): Path('/named/3.10'),
        (3, 12): Path('/on the path/3.12'),
    }


def test_a_named_python_that_does_not_run_is_refused(tmp_path):
    with pytest.raises(CheckError, match='absent is not a Python'):
        pythons.find([tmp_path / 'absent'])


def test_each_check_gets_a_verdict_and_one_failure_fails_the_run(scratch, capsys):
    checks = {
        'broken': lambda scratch: scratch.run('sh', '-c', 'echo no wheel; exit 3'),
        'oldest': CHECKS['oldest'],
        'sound': lambda scratch: 'on these versions',
    }
    assert run_checks(scratch, checks) == 1
    said = capsys.readouterr().out
    assert 'FAILED: this command ended with status 3' in said
    assert 'FAILED: Python 3.10 is not on the PATH' in said
    assert said.endswith('passed: on these versions\nFAILED: broken, oldest\n')
    assert run_checks(scratch, {'sound': checks['sound']}) == 0


def test_commands_see_neither_the_checkout_nor_the_users_ros_network(scratch, monkeypatch):
    for name in ('PYTHONPATH', 'ROS_STATIC_PEERS', 'ROS_DOMAIN_ID'):
        monkeypatch.setenv(name, '7')
    monkeypatch.delenv('ROS_DISTRO', raising=False)
    seen = scratch.run('env').splitlines()
    assert {'PYTHONPATH=7', 'ROS_STATIC_PEERS=7', 'ROS_DOMAIN_ID=7'}.isdisjoint(seen)
    assert 'ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST' in seen


def test_commands_share_the_folder_in_which_test_runs_lock_their_ros_domains(scratch):
    theirs = scratch.run(sys.executable, '-c', 'import tempfile; print(tempfile.gettempdir())')
    assert theirs.strip() == tempfile.gettempdir()
