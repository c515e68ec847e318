"""An error that nothing expected is logged with its traceback, however rclpy resumes coroutines."""

import sys

FAILING = """
import time
from agv_turn_planner.ros import main
from agv_turn_planner.ros.planner import active_roadmap

def fail(error):
    time.sleep(0.1)  # or the coroutine would not have to wait
    raise error

load = active_roadmap.load_planner
active_roadmap.load_planner = lambda s, k: fail(IndexError) if s.options.level else load(s, k)
active_roadmap.prepare_planner = lambda *_: fail(ZeroDivisionError)
main.main()
"""


def test_in_a_task_and_in_a_service_after_they_have_waited(start_planner, monkeypatch):
    monkeypatch.setattr('ros_harness.node_command', lambda: [sys.executable, '-c', FAILING])
    planner = start_planner()
    assert planner.set(max_speed=3, level='any').successful
    planner.logged('ZeroDivisionError')
    assert not planner.reload().success
    planner.logged('IndexError')
    assert planner.process.log.count('carrying on after an unexpected error') == 2
    assert planner.set(max_speed=1).successful
    assert planner.plan((3, 0), start=(0, 0, 0)).succeeded
