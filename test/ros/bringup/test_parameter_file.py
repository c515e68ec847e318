"""What a parameter file gives a node, and what overrides it, beside rclpy's own reading."""

import pytest
import rclpy

from agv_turn_planner.ros.bringup.parameter_file import LaunchError, ParameterSections

FILES = [
    'planner: {ros__parameters: {roadmap: old, speed: 1.0}}',
    '/**: {ros__parameters: {roadmap: all, speed: 2.0}}\n'
    'planner: {ros__parameters: {roadmap: old, zone: {radius: 0.5}}}',
    '/planner: {ros__parameters: {roadmap: old, speed: 1.0}}\n'
    '/**: {ros__parameters: {roadmap: all, speed: 2.0}}',
    '/**: {planner: {ros__parameters: {roadmap: old, ids: [a, b]}}}\n'
    'other: {ros__parameters: {speed: 3.0}}',
]


def given_by_ros(namespace, *files):
    arguments = [word for file in files for word in ('--params-file', str(file))]
    node = rclpy.create_node(
        'planner',
        namespace=namespace,
        cli_args=['--ros-args', *arguments],
        automatically_declare_parameters_from_overrides=True,
        start_parameter_services=False,
    )
    given = {name: each.value for name, each in node.get_parameters_by_prefix('').items()}
    node.destroy_node()
    return {name: given[name] for name in given.keys() & {'roadmap', 'speed', 'zone.radius', 'ids'}}


@pytest.mark.parametrize('namespace', ['', 'site/agv'])
@pytest.mark.parametrize('text', FILES)
def test_an_override_wins_wherever_the_file_has_the_parameter(ros, tmp_path, text, namespace):
    file = tmp_path / 'params.yaml'
    file.write_text(text)
    expected = given_by_ros('', file)
    parameters = ParameterSections.read(file).in_namespace(namespace)
    assert parameters.of(f'{namespace}/planner') == expected
    override = parameters.overridden({'roadmap': 'new'}).write()
    for original in [parameters.write()] + [file] * (not namespace):
        assert given_by_ros(namespace, original, override) == expected | {'roadmap': 'new'}


@pytest.mark.parametrize(
    ('text', 'cause'),
    [(None, 'No such file'), ('a: [', 'is not YAML'), ('a: {ros_parameters: {}}', 'has no node')],
)
def test_a_file_that_gives_no_parameters_is_refused_by_name(tmp_path, text, cause):
    file = tmp_path / 'agv.yaml'
    if text:
        file.write_text(text)
    with pytest.raises(LaunchError, match=rf'agv\.yaml.*{cause}'):
        ParameterSections.read(file)
