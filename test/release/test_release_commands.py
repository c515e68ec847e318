"""Scripts and launch commands that were written for the first release still work."""

import subprocess

import pytest
from release_commands import (
    command_for,
    command_result,
    entry_points,
    flags_of,
    launch_arguments,
    run_module,
)
from release_records import FILES, ROOT, changes, recorded

from agv_turn_planner import load_roadmap

RELEASED = recorded('commands')


def test_the_executables_are_still_installed():
    assert set(RELEASED['executables']) <= set(entry_points())


def test_the_command_line_runs_under_its_own_name():
    command = [*command_for('agv-turn-planner'), 'check', FILES / 'saved.yaml']
    assert subprocess.run(command, capture_output=True, timeout=120).returncode == 0


@pytest.mark.parametrize('command', RELEASED['flags'])
def test_a_command_keeps_its_flags(command):
    released, now = RELEASED['flags'][command], flags_of(command)
    assert changes(released['arguments'], now['arguments']) == []
    assert set(now['required']) <= set(released['required'])


@pytest.mark.parametrize('line', RELEASED['results'])
def test_a_command_gives_the_same_status_and_json(line):
    now = command_result(line.split())
    assert changes(RELEASED['results'][line], now) == []
    # These may have other values, but must be there.
    if now['json'] and line.startswith('plan'):
        assert isinstance(now['json']['expansions'], int)
    elif now['json']:
        assert all(finding['message'] for finding in now['json']['findings'])


def test_convert_writes_the_format_asked_for(tmp_path):
    out = tmp_path / 'out.txt'
    out.write_text('to be replaced')
    words = ['convert', str(FILES / 'saved.yaml'), '--out', str(out), '--format', 'geojson']
    assert run_module('agv_turn_planner', words)[0] == 1
    assert run_module('agv_turn_planner', [*words, '--overwrite'])[0] == 0
    assert list(load_roadmap(out).edges()) == list(load_roadmap(FILES / 'saved.geojson').edges())


def test_launch_files_keep_their_arguments_and_defaults():
    now = launch_arguments()
    assert changes(RELEASED['launch'], now) == []
    assert [
        name for file in RELEASED['launch'] for name in now[file] if now[file][name] is None
    ] == []


def test_the_shipped_files_keep_their_paths():
    assert [path for path in RELEASED['shipped'] if not (ROOT / path).is_file()] == []
