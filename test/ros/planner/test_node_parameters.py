"""The node's parameters, and the file and the page that list them."""

import math
import re
from pathlib import Path

import nav2_msgs.action
import pytest
import yaml
from rcl_interfaces.srv import DescribeParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter
from ros_harness import HAS_COMPUTE_ROUTE, HAS_DYNAMIC_EDGES, SQUARE

from agv_turn_planner.ros.planner.settings import DEFAULTS, Settings

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / 'docs' / 'node.md').read_text()
DESCRIPTIONS, NUMBERS = Settings().descriptions(), Settings().numbers()
EVERY_NODE = re.compile('rcl_interfaces|lifecycle_msgs|type_description_interfaces')
HAS_TRACKING = hasattr(nav2_msgs.action, 'ComputeAndTrackRoute')
ROS_OWN = {'use_sim_time', 'start_type_description_service'}


def corner_time(planner):
    assert planner.plan((10, 10, 90), start=(0, 0, 0)).succeeded
    return planner.travel_time()


def test_the_node_describes_each_parameter_with_its_unit_and_range(planner):
    names = set(planner.call(ListParameters, '~/list_parameters').result.names) - ROS_OWN
    assert names == set(DEFAULTS)
    for about in planner.call(DescribeParameters, '~/describe_parameters', names=names).descriptors:
        assert about.description.startswith(DESCRIPTIONS[about.name])
        if isinstance(DEFAULTS[about.name], float):
            [limits], number = about.floating_point_range, NUMBERS[about.name]
            assert (limits.from_value, limits.to_value) == (number.low, number.high)
            assert about.description.endswith(f'({number.unit})')


def test_the_parameter_file_has_every_default():
    values = yaml.safe_load((ROOT / 'config' / 'params.yaml').read_text())['/**']['ros__parameters']
    assert set(values) == set(DEFAULTS)
    assert Settings().changed(values) == Settings()


def test_the_page_has_every_default_range_and_description():
    table = re.findall(r'^\| `(\w+)` \| `(.*)` \|(.*)\| (.*) \|$', PAGE, re.MULTILINE)
    defaults = {name: yaml.safe_load(default) for name, default, _, _ in table}
    assert Settings().changed(defaults) == Settings()
    assert {name: meaning for name, _, _, meaning in table} == DESCRIPTIONS
    assert {name: limits.strip() for name, _, limits, _ in table if limits.strip()} == {
        name: f'{about.low:g} to {about.high:g} {about.unit}' for name, about in NUMBERS.items()
    }


def test_the_page_lists_exactly_the_node_s_own_interfaces(planner):
    rows = re.findall(
        r'^\| (?:action|subscribes|publishes|service) \| (.*?) \|', PAGE, re.MULTILINE
    )
    names = {name for row in rows for name in re.findall('`(.*?)`', row)}
    names -= {*['~/adjust_edges'] * (not HAS_DYNAMIC_EDGES)}
    names -= {*['compute_route'] * (not HAS_COMPUTE_ROUTE)}
    names -= {*['compute_and_track_route'] * (not HAS_TRACKING)}
    names = {name.replace('/tf', 'tf') for name in names}  # as the harness remaps them
    wanted = {
        name if name[0] == '/' else f'{planner.namespace}/{name.replace("~", planner.name)}'
        for name in names
    }
    node, who = planner.node, (planner.name, planner.namespace)
    listings = [
        node.get_publisher_names_and_types_by_node,
        node.get_subscriber_names_and_types_by_node,
        node.get_service_names_and_types_by_node,
    ]

    def offered():
        listed = [entry for get in listings for entry in get(*who)]
        return {name.split('/_action')[0] for name, [kind] in listed if not EVERY_NODE.match(kind)}

    planner.until(lambda: who in node.get_node_names_and_namespaces())
    planner.until(lambda: wanted <= offered())
    assert offered() == wanted


def test_whole_numbers_set_one_after_another_hold_for_the_next_request(planner):
    values = {'max_speed': 2, 'max_rotation_speed': 1, 'pivot_overhead': 3}
    planner.set(**dict.fromkeys(values, 1.5))
    parameters = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
    results = planner.call(SetParameters, '~/set_parameters', parameters=parameters).results
    assert all(result.successful for result in results)
    assert corner_time(planner) == round(10 + math.pi / 2 + 3, 2)


@pytest.mark.parametrize(
    ('name', 'value', 'words'),
    [
        ('max_rotation_speed', 0, 'from 0.001'),
        ('max_rotation_speed', math.nan, 'max_rotation_speed'),
        ('pivot_overhead', True, 'must be a number'),
        ('path_spacing', 'fine', 'must be a number'),
        ('path_spacing', None, 'needs a value'),
        ('use_goal_pose', 1, 'true or false'),
        ('closed_edges', [1.5], 'list of names'),
        ('heuristic', 'eucliden', "did you mean 'euclidean'"),
    ],
)
def test_one_bad_value_among_several_changes_nothing(planner, name, value, words):
    result = planner.set(max_speed=2.0, **{name: value})
    assert not result.successful
    assert words in result.reason
    assert planner.get('max_speed') == 1
    assert corner_time(planner) == 23.14


def test_a_heuristic_that_does_not_suit_the_roadmap_is_refused(planner):
    slanted = {**SQUARE, 'edges': [*SQUARE['edges'], ['A', 'C']]}
    assert planner.set(heuristic='grid').successful
    assert 'overestimate' in planner.reload(slanted).message
    assert corner_time(planner) == 23.14
    planner.set(heuristic='turn')
    assert planner.reload().success
    assert 'overestimate' in planner.set(heuristic='grid').reason


def test_snapping_and_spacing_are_live(planner):
    planner.set(allow_turning_round=True, path_spacing=2)
    assert planner.plan((0, 0), start=(4, 0, 0)).rows == [(4, 0, 180), (2, 0, 180), (0, 0, 180)]


def test_renamed_it_takes_a_stock_section_with_an_empty_list_and_a_typo(start_planner, tmp_path):
    file = tmp_path / 'nav2_params.yaml'
    file.write_text(
        '/*/planner_server:\n'  # in any namespace
        '  ros__parameters:\n'
        '    expected_planner_frequency: 20.0\n'
        '    costmap_update_timeout: 1.0\n'
        '    planner_plugins: [GridBased]\n'
        '    GridBased: {plugin: "nav2_navfn_planner::NavfnPlanner", tolerance: 0.5}\n'
        '    closed_edges: []\n'
        '    pivot_overhead: 1\n'
        '    path_spaceing: 0.1\n'
    )
    planner = start_planner(name='planner_server', arguments=['--params-file', str(file)])
    assert corner_time(planner) == 24.14
    assert planner.get('closed_edges') == []
    [warning] = [line for line in planner.process.log.splitlines() if 'parameter' in line]
    assert "'path_spaceing' (did you mean 'path_spacing'?)" in warning
