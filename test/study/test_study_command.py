import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from sketches import sketch

from agv_turn_planner import save_roadmap
from agv_turn_planner.cli import main
from agv_turn_planner.study.cases import Protocol
from agv_turn_planner.study.checkpoints import PROGRESS_FILE, Study
from agv_turn_planner.study.tables import Tables

SMALL = Protocol(sizes=(4,), instances=2, pairs=20)
FLAGS = ['--sizes', '4', '--instances', '2', '--pairs', '20']


@pytest.fixture(scope='module')
def finished(tmp_path_factory):
    """The folder of a study that one process made in one go."""
    folder = tmp_path_factory.mktemp('finished')
    Tables(SMALL, Study(SMALL, folder).finish(jobs=1)).save(folder)
    return folder


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def batches_done(folder):
    file = folder / PROGRESS_FILE
    return json.loads(file.read_text())['done'] if file.exists() else 0


def living_members(group):
    members = []
    for file in Path('/proc').glob('[0-9]*/stat'):
        with suppress(OSError):
            state, _, its_group = file.read_text().rpartition(')')[2].split()[:3]
            if int(its_group) == group and state != 'Z':
                members.append(int(file.parent.name))
    return members


@contextmanager
def under_way(*words):
    """Run Python in a process group of its own, which must be empty in the end."""
    with subprocess.Popen(
        [sys.executable, *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
            wait_until(lambda: not living_members(process.pid))
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_a_study_on_two_cores_resumes_after_ctrl_c_to_the_same_figures(finished, tmp_path, capsys):
    command = ['study', *FLAGS, '--out', str(tmp_path)]
    with under_way('-m', 'agv_turn_planner', *command, '--jobs', 2) as process:
        wait_until(lambda: batches_done(tmp_path))
        assert len(living_members(process.pid)) >= 3
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert 'the same command resumes' in errors
    assert 'Traceback' not in errors
    done = batches_done(tmp_path)
    assert done < SMALL.batch_count

    assert main([*command, '--jobs', '1']) == 0
    printed = capsys.readouterr()
    assert f'already has {done} of the {SMALL.batch_count} batches' in printed.err
    assert 'preparing landmarks' in printed.out
    for name in ('figure5.csv', 'figure6.csv', 'figure7.csv', 'misses.csv'):
        assert (tmp_path / name).read_text() == (finished / name).read_text()
    for number in (5, 6, 7):
        assert (tmp_path / f'figure{number}.png').read_bytes().startswith(b'\x89PNG')


def test_workers_in_mid_task_end_with_a_parent_that_is_killed():
    script = (
        'import time; from agv_turn_planner.study.workers import in_order\n'
        'for _ in in_order(time.sleep, [0, 600, 600], 2): print(flush=True)'
    )
    with under_way('-c', script) as process:
        process.stdout.readline()
        assert len(living_members(process.pid)) >= 3
        process.kill()


def test_the_tables_cover_every_case_with_the_heuristics_that_suit_it(finished):
    five, six, seven = (
        list(csv.DictReader((finished / f'figure{number}.csv').read_text().splitlines()))
        for number in (5, 6, 7)
    )
    assert five == []  # no length has enough samples
    assert len({(row['shape'], row['blocked']) for row in six}) == 6
    assert {row['shape'] for row in six if row['heuristic'] in ('cui', 'grid')} == {'rectangular'}
    assert len({(row['max_speed'], row['max_rotation_speed']) for row in seven}) == 16
    assert min(float(row['expansions_per_element']) for row in six + seven) >= 1


@pytest.mark.parametrize(
    ('flags', 'change', 'message'),
    [
        ([*FLAGS, '--seed', '1'], str, 'other settings (seed 0, not 1)'),
        (['--sizes', '4', '--full'], str, '(instances 2, not 40; pairs 20, not all)'),
        (FLAGS, lambda text: text.replace('"code": "', '"code": "0'), 'another version'),
        (FLAGS, lambda text: text[:-9], "is not a study's progress"),
        (FLAGS, lambda text: '[]', "is not a study's progress"),
    ],
)
def test_results_are_never_mixed(finished, tmp_path, capsys, flags, change, message):
    folder = shutil.copytree(finished, tmp_path / 'copy')
    text = change((folder / PROGRESS_FILE).read_text())
    (folder / PROGRESS_FILE).write_text(text)
    assert main(['study', *flags, '--out', str(folder)]) == 1
    assert message in capsys.readouterr().err
    assert (folder / PROGRESS_FILE).read_text() == text


@pytest.mark.parametrize(
    ('flags', 'message'),
    [
        (['--sizes', '7'], '--sizes must be even'),
        (['--max-speed', '3'], '--max-speed needs --roadmap'),
        (['--roadmap', 'site.yaml', '--full'], "--full is for the paper's study"),
        (['--roadmap', 'site.yaml'], 'site.yaml'),
        (['--out', __file__], 'is a file'),
    ],
)
def test_flags_that_cannot_be_honoured_are_refused(tmp_path, monkeypatch, capsys, flags, message):
    monkeypatch.chdir(tmp_path)
    assert main(['study', *flags]) == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def study_of(roadmap, folder):
    save_roadmap(roadmap, folder / 'site.yaml')
    vehicle = ['--max-speed', '1', '--max-rotation-speed', '0.05']
    return main(['study', '--roadmap', str(folder / 'site.yaml'), *vehicle])


@pytest.mark.parametrize(
    ('lanes', 'phrases'),
    [
        # From A to E: by B and C, 11 m and two turns of 0.927 rad; by D, 15 m and one of pi / 2.
        ('A>B B>C C>E A>D D>E', ['found 8 trips', 'on 1 (12.5%)', '48.09 s against 46.42 s']),
        ('A>B B>C C>E', ['found 6 trips', 'never slower']),
    ],
)
def test_a_roadmap_study_compares_the_shortest_routes(tmp_path, capsys, lanes, phrases):
    roadmap = sketch(lanes, A=(0, 0), B=(4, 3), C=(4, 4), D=(8, 0), E=(8, 7))
    assert study_of(roadmap, tmp_path) == 0
    printed = capsys.readouterr().out
    assert [phrase for phrase in phrases if phrase not in printed] == []


def test_a_roadmap_with_no_trip_is_refused(tmp_path, capsys):
    assert study_of(sketch('A-B', A=(0, 0), B=(0, 0)), tmp_path) == 1
    assert 'no two places with a route' in capsys.readouterr().err
