"""Fixtures that start the real planner_node and talk to it over DDS. See ros_harness.py."""

import os
from importlib.util import find_spec

import pytest

_MISSING = [name for name in ('rclpy', 'nav2_msgs', 'tf2_msgs', 'bond') if not find_spec(name)]
_REASON = f'needs ROS 2 ({", ".join(_MISSING)} not found); `make test` sets it up'


def _collect_without_ros():
    if os.environ.get('AGV_REQUIRE_ROS'):
        pytest.fail(_REASON, pytrace=False)
    pytest.skip(_REASON)


def pytest_collectstart(collector):
    """Without ROS, a test module could not even be imported."""
    # Unlike pytest_pycollect_makemodule, this hook is the same in Humble's pytest 6 and today's.
    if _MISSING and isinstance(collector, pytest.Module):
        collector.collect = _collect_without_ros


pytest.register_assert_rewrite('ros_client', 'ros_messages')


@pytest.fixture(scope='session')
def ros():
    """Start rclpy on this machine only, in a domain that no other test run is using."""
    from ros_harness import private_ros

    with private_ros():
        yield


@pytest.fixture
def start_planner(ros, tmp_path):
    """Return a function that starts a node for this test alone, with `Planners.start`'s options."""
    from ros_harness import Planners

    with Planners(tmp_path) as planners:
        yield planners.start


@pytest.fixture(scope='session')
def _shared_planner(ros, tmp_path_factory):
    from ros_harness import Planners

    with Planners(tmp_path_factory.mktemp('planner')) as planners:
        yield planners.start()


@pytest.fixture
def planner(_shared_planner):
    """Return a client of an active node on ros_harness.SQUARE, which tests take turns to use.

    Its parameters, roadmap and traffic are put back afterwards, but it remembers odometry and TF.
    """
    with _shared_planner.borrowed():
        yield _shared_planner
    assert 'Traceback' not in _shared_planner.process.log
