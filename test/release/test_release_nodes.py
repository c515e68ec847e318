"""The running nodes offer all that the first release's did, and take its parameter files."""

import os
from importlib import import_module
from importlib.util import find_spec

import pytest
import yaml
from release_records import FILES, changes, recorded

RELEASED = recorded('nodes')
SECTIONS = {'params.yaml': '/**', 'nav2_params.yaml': 'planner_server'}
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

    with running_nodes(tmp_path_factory.mktemp('release')) as started:
        yield started


@pytest.mark.parametrize('label', RELEASED['paths'])
def test_the_planner_starts_and_gives_the_same_path(nodes, label):
    assert changes(RELEASED['paths'][label], nodes[label].path()) == []


@pytest.mark.parametrize('executable', RELEASED['interfaces'])
def test_a_node_keeps_its_topics_actions_and_services(nodes, executable):
    node, released = nodes[executable], recorded('nodes')['interfaces'][executable]
    if not hasattr(import_module('nav2_msgs.srv'), 'DynamicEdges'):
        released['services'].pop('~/adjust_edges', None)
    node.interfaces()  # which waits for the node to start
    node.spin_until(lambda: not changes(released, node.interfaces()), DISCOVERY)
    assert changes(released, node.interfaces()) == []


@pytest.mark.parametrize('executable', RELEASED['parameters'])
def test_a_node_keeps_its_parameters_types_and_defaults(nodes, executable):
    released, now = recorded('nodes')['parameters'][executable], nodes[executable].parameters()
    ranges = {name: about.pop('range') for name, about in released.items()}
    assert changes(released, now) == []
    for name, old_range in ranges.items():  # a range may widen
        for (old_low, old_high), (low, high) in zip(old_range, now[name]['range'], strict=False):
            assert low <= old_low + 1e-9 and high >= old_high - 1e-9, name


@pytest.mark.parametrize('file', SECTIONS)
def test_every_value_in_a_stored_parameter_file_is_taken(nodes, file):
    given = yaml.safe_load((FILES / file).read_text())[SECTIONS[file]]['ros__parameters']
    given['roadmap'] = str(FILES / 'warehouse.yaml')
    if given.get('closed_edges') == ['']:
        given['closed_edges'] = []
    now = {name: about['value'] for name, about in nodes[file].parameters().items()}
    assert changes(given, now) == []
