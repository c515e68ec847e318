"""Starting and stopping the executable."""

import signal
import subprocess
import sys

import pytest
from bond.msg import Status
from ros_harness import HUGE_ROADMAP, SQUARE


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


def test_ctrl_c_ends_it_with_no_further_word(start_planner):
    planner = start_planner()
    planner.logged('ready')
    before = planner.process.log
    assert planner.process.stop(signal.SIGINT, timeout=2) == 0
    assert planner.process.log == before


def test_without_rclpy_it_says_so_in_one_line():
    hidden = "import sys; sys.modules['rclpy'] = None"
    program = f'{hidden}; from agv_turn_planner.ros.main import main; main()'
    done = subprocess.run([sys.executable, '-c', program], capture_output=True, text=True)
    [message] = done.stderr.splitlines()
    assert done.returncode == 1
    assert 'rclpy cannot be imported' in message


def test_a_signal_ends_a_long_plan_and_breaks_the_bond(start_planner):
    planner = start_planner()
    beats = planner.listen(Status, 'bond')
    planner.start_long_plan()
    planner.process.send(signal.SIGINT)  # from the terminal, and then again from ros2 launch
    assert planner.process.stop(signal.SIGINT, timeout=2) == 0
    planner.process = None
    planner.until(lambda: beats and not beats[-1].active)


def test_a_long_load_holds_up_neither_get_state_nor_a_signal(start_planner):
    planner = start_planner(HUGE_ROADMAP, wait=False)
    planner.until(lambda: planner.state() == 'configuring')
    assert planner.process.stop(signal.SIGTERM, timeout=2) == 0
    assert planner.process.log == ''
