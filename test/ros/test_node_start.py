"""Starting and stopping the executable."""

import signal
import subprocess
import sys

import pytest
from ros_harness import SQUARE


@pytest.mark.parametrize(
    ('roadmap', 'parameters', 'words'),
    [
        (None, {}, ['missing.yaml']),
        ('vertices: {A: [0, 0]}\nedges: [[A, Z]]', {}, ['.yaml', "'Z'"]),
        (SQUARE, {'closed_edges': ['A->Z']}, ['closed_edges', "'A->Z'"]),
        ('', {'max_speed': -1}, ['max_speed', '0.001 to 100 m/s']),
    ],
    ids=['missing', 'broken', 'unknown closure', 'bad parameter'],
)
def test_a_bad_start_is_one_message_and_a_failing_status(
    start_planner, tmp_path, roadmap, parameters, words
):
    roadmap = tmp_path / 'missing.yaml' if roadmap is None else roadmap
    process = start_planner(roadmap, wait=False, **parameters).process
    assert process.wait() == 1
    [message] = process.log.splitlines()
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ('number', 'autostart'), [(signal.SIGINT, True), (signal.SIGTERM, False)], ids=str
)
def test_a_signal_ends_it_cleanly(start_planner, number, autostart):
    planner = start_planner(autostart=autostart)
    planner.logged('ready' if autostart else 'waiting for a lifecycle manager')
    before = planner.process.log
    assert planner.process.stop(number, timeout=2) == 0
    assert planner.process.log == before


def test_without_rclpy_it_says_so_in_one_line():
    hidden = "import sys; sys.modules['rclpy'] = None"
    program = f'{hidden}; from agv_turn_planner.ros.main import main; main()'
    done = subprocess.run([sys.executable, '-c', program], capture_output=True, text=True)
    [message] = done.stderr.splitlines()
    assert done.returncode == 1
    assert 'rclpy cannot be imported' in message
