"""Scripts and launch commands that were written for a release still work."""

import subprocess

from release_commands import (
    command_for,
    command_result,
    entry_points,
    flags_of,
    launch_arguments,
    run_module,
)
from release_records import FIRST, ROOT, changes, each_entry, each_release

from agv_turn_planner import load_roadmap


@each_release
def test_the_executables_are_still_installed(release):
    assert set(release.recorded('commands')['executables']) <= set(entry_points())


def test_the_command_line_runs_under_its_own_name():
    command = [*command_for('agv-turn-planner'), 'check', FIRST.files / 'saved.yaml']
    assert subprocess.run(command, capture_output=True, timeout=120).returncode == 0


@each_entry('commands', 'flags')
def test_a_command_keeps_its_flags(release, key, released):
    now = flags_of(key)
    assert changes(released['arguments'], now['arguments']) == []
    assert set(now['required']) <= set(released['required'])


@each_entry('commands', 'results')
def test_a_command_gives_the_same_status_and_json(release, key, released):
    now = command_result(release, key.split())
    assert changes(released, now) == []
    # These may have other values, but must be there.
    if now['json'] and key.startswith('plan'):
        assert isinstance(now['json']['expansions'], int)
    elif now['json']:
        assert all(finding['message'] for finding in now['json']['findings'])


@each_release
def test_convert_writes_the_format_asked_for(release, tmp_path):
    out = tmp_path / 'out.txt'
    out.write_text('to be replaced')
    words = ['convert', str(release.files / 'saved.yaml'), '--out', str(out), '--format', 'geojson']
    assert run_module('agv_turn_planner', words)[0] == 1
    assert run_module('agv_turn_planner', [*words, '--overwrite'])[0] == 0
    saved = load_roadmap(release.files / 'saved.geojson')
    assert list(load_roadmap(out).edges()) == list(saved.edges())


@each_release
def test_launch_files_keep_their_arguments_and_defaults(release):
    released, now = release.recorded('commands')['launch'], launch_arguments()
    assert changes(released, now) == []
    assert [name for file in released for name in now[file] if now[file][name] is None] == []


@each_release
def test_the_shipped_files_keep_their_paths(release):
    shipped = release.recorded('commands')['shipped']
    assert [path for path in shipped if not (ROOT / path).is_file()] == []
