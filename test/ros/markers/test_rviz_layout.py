"""The layout that RViz is started with."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from agv_turn_planner import load_roadmap
from agv_turn_planner.ros.markers.opening_view import VIEW_SIZE
from agv_turn_planner.ros.markers.rviz_layout import fitted_layout

CONFIG = Path(__file__).parents[3] / 'config'
TEMPLATE = CONFIG / 'planner.rviz'
WAREHOUSE = CONFIG / 'roadmaps' / 'warehouse.yaml'
SHIPPED_PARAMETERS = (CONFIG / 'params.yaml').read_text()


@pytest.fixture
def fit(tmp_path):
    def fit(parameters=SHIPPED_PARAMETERS, node='agv_turn_planner', roadmap=''):
        params_file = tmp_path / 'params.yaml'
        params_file.write_text(parameters)
        file = fitted_layout(TEMPLATE, tmp_path, params_file, node, str(roadmap))
        return yaml.safe_load(Path(file).read_text())['Visualization Manager']

    return fit


def share_of_view(layout, points):
    view = layout['Views']['Current']
    return np.max(
        2 * np.abs(np.subtract(points, (view['X'], view['Y']))) * view['Scale'] / VIEW_SIZE
    )


@pytest.mark.parametrize('corner', [(-20, -50), (900, 2), (3, 40), (412_000, 5_400_000)])
def test_the_view_opens_on_the_whole_roadmap_in_its_frame(fit, tmp_path, corner):
    file = tmp_path / 'site.yaml'
    file.write_text(f'frame_id: /hall\nvertices: {{A: [1, 1], B: {list(corner)}}}\nedges: [[A, B]]')
    layout = fit(roadmap=file)
    assert layout['Global Options']['Fixed Frame'] == 'hall'
    assert 0.8 < share_of_view(layout, [(1, 1), corner]) < 0.95


@pytest.mark.parametrize(
    ('section', 'applies'),
    [
        ('/**: {%s}', True),
        ('/**/planner: {%s}', True),
        ('/*/planner: {%s}', True),
        ('/agv/planner: {%s}', True),
        ('agv: {planner: {%s}}', True),
        ('planner: {%s}', False),
        ('/**/other: {%s}', False),
    ],
)
def test_the_roadmap_and_its_frame_may_come_from_the_parameter_file(fit, section, applies):
    parameters = f'ros__parameters: {{roadmap: {WAREHOUSE}, roadmap_frame: hall}}'
    layout = fit(section % parameters, node='/agv/planner')
    assert layout['Global Options']['Fixed Frame'] == ('hall' if applies else 'map')


def test_the_launch_argument_wins_over_the_parameter_file(fit, tmp_path):
    other = tmp_path / 'other.yaml'
    other.write_text('vertices: {A: [500, 0], B: [501, 0]}\nedges: [[A, B]]')
    layout = fit(f'/**: {{ros__parameters: {{roadmap: {other}}}}}', roadmap=WAREHOUSE)
    assert 0.8 < share_of_view(layout, load_roadmap(WAREHOUSE).positions) < 0.95


def test_a_level_that_yaml_takes_for_a_number_is_found(fit, tmp_path):
    file = tmp_path / 'graph.yaml'
    floor = '{vertices: [[%d, 0, {}], [%d, 0, {}]], lanes: [[0, 1, {}]]}'
    levels = f'{{1: {floor % (0, 10)}, 2: {floor % (100, 110)}}}'
    file.write_text(f'building_name: site\nlevels: {levels}')
    layout = fit('/**: {ros__parameters: {level: 2}}', roadmap=file)
    assert layout['Views']['Current']['X'] == 105


@pytest.mark.parametrize('parameters', ['', '[', '/**: {ros__parameters: {roadmap: missing.yaml}}'])
def test_files_that_the_planner_will_refuse_leave_the_layout_as_it_is(fit, parameters):
    assert fit(parameters) == yaml.safe_load(TEMPLATE.read_text())['Visualization Manager']


def test_rviz_shows_every_topic_and_gets_the_latched_ones_when_it_starts_late():
    layout = yaml.safe_load(TEMPLATE.read_text())['Visualization Manager']
    topics = [display['Topic'] for display in layout['Displays']]
    assert {topic['Value']: topic['Durability Policy'] for topic in topics} == {
        'roadmap_markers': 'Transient Local',
        'result_markers': 'Transient Local',
        'obstacle_markers': 'Transient Local',
        'pivot_markers': 'Transient Local',
        'plan': 'Volatile',
        'odom': 'Volatile',
    }
    tools = {tool['Class']: tool for tool in layout['Tools']}
    assert tools['rviz_default_plugins/SetGoal']['Topic']['Value'] == 'goal_pose'


def test_the_display_of_plan_is_off_since_a_failure_cannot_clear_it():
    displays = yaml.safe_load(TEMPLATE.read_text())['Visualization Manager']['Displays']
    enabled = {display['Topic']['Value'] for display in displays if display['Enabled']}
    assert enabled == {'roadmap_markers', 'result_markers', 'obstacle_markers', 'odom'}
