"""The running nodes offer all that each release's did, and take its parameter files."""

import os
from contextlib import ExitStack
from functools import cache
from importlib import import_module
from importlib.util import find_spec

import pytest
import yaml
from release_records import FIRST, SECOND, changes, each_entry

# Each node that is started with a stored parameter file: the file, and its sections there.
STORED = {
    'params.yaml': (FIRST, 'params.yaml', ['/**']),
    'nav2_params.yaml': (FIRST, 'nav2_params.yaml', ['planner_server']),
    'planner_server': (SECOND, 'follower.yaml', ['/**', 'planner_server']),
    'controller_server': (SECOND, 'follower.yaml', ['/**', 'controller_server']),
}
ABORTED = 6
DISCOVERY = 20.0  # s; only a failing test waits this long


@pytest.fixture(scope='module')
def nodes(tmp_path_factory):
    missing = [name for name in ('rclpy', 'nav2_msgs', 'tf2_msgs', 'bond') if not find_spec(name)]
    if missing:
        reason = f'needs ROS 2 ({", ".join(missing)} not found); `make test` sets it up'
        if os.environ.get('AGV_REQUIRE_ROS'):
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)
    from release_nodes import running_nodes

    with ExitStack() as stack:

        @cache
        def nodes_of(release):
            return stack.enter_context(running_nodes(release, tmp_path_factory.mktemp('release')))

        yield nodes_of


def stamps_commands():
    """The records are Jazzy's. From Kilted on, which also brought Goals, cmd_vel has a stamp."""
    return hasattr(import_module('nav2_msgs.action').ComputePathThroughPoses.Goal().goals, 'goals')


@each_entry('nodes', 'paths')
def test_the_planner_starts_and_gives_the_same_path(nodes, release, key, released):
    assert changes(released, nodes(release)[key].path()) == []


def test_a_path_comes_with_its_trajectory_and_its_negative_zeros(nodes):
    released = SECOND.recorded('nodes')['timing']
    assert changes(released, nodes(SECOND)['planner_server'].timing()) == []


@pytest.mark.parametrize(
    ('controller', 'code'), [('FollowPath', 'INVALID_PATH'), ('other', 'INVALID_CONTROLLER')]
)
def test_the_follower_answers_a_goal_with_nav2s_code(nodes, controller, code):
    status, result = nodes(SECOND)['controller_server'].refusal(controller_id=controller)
    assert status == ABORTED
    if hasattr(result, 'error_code'):  # Humble's has none
        assert result.error_code == getattr(result, code)


@each_entry('nodes', 'interfaces')
def test_a_node_keeps_its_topics_actions_and_services(nodes, release, key, released):
    node = nodes(release)[key]
    if not hasattr(import_module('nav2_msgs.srv'), 'DynamicEdges'):
        released['services'].pop('~/adjust_edges', None)
    for topics in (released['publishes'], released['subscribes']):
        if 'cmd_vel' in topics and stamps_commands():
            topics['cmd_vel'][0] = 'geometry_msgs/msg/TwistStamped'
    node.interfaces()  # which waits for the node to start
    node.spin_until(lambda: not changes(released, node.interfaces()), DISCOVERY)
    assert changes(released, node.interfaces()) == []


@each_entry('nodes', 'parameters')
def test_a_node_keeps_its_parameters_types_and_defaults(nodes, release, key, released):
    now = nodes(release)[key].parameters()
    if 'enable_stamped_cmd_vel' in released:
        released['enable_stamped_cmd_vel']['value'] = stamps_commands()
    ranges = {name: about.pop('range') for name, about in released.items()}
    assert changes(released, now) == []
    for name, old_range in ranges.items():  # a range may widen
        for (old_low, old_high), (low, high) in zip(old_range, now[name]['range'], strict=False):
            assert low <= old_low + 1e-9 and high >= old_high - 1e-9, name


@pytest.mark.parametrize('label', STORED)
def test_every_value_in_a_stored_parameter_file_is_taken(nodes, label):
    release, file, sections = STORED[label]
    stored, given = yaml.safe_load((release.files / file).read_text()), {}
    for section in sections:
        given |= stored[section]['ros__parameters']
    if label != 'controller_server':
        given['roadmap'] = str(FIRST.files / 'warehouse.yaml')
    if given.get('closed_edges') == ['']:
        given['closed_edges'] = []
    now = {name: about['value'] for name, about in nodes(release)[label].parameters().items()}
    assert changes(given, now) == []
