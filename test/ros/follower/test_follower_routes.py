"""How a route gets from the planner to the follower."""

import json
from pathlib import Path

import pytest
from follower_world import typed
from nav2_msgs.action import FollowPath
from ros_harness import LATCHED
from std_msgs.msg import String

from agv_turn_planner import Route
from agv_turn_planner.ros.bringup.parameter_file import ParameterSections

SHIPPED = ParameterSections.read(Path(__file__).parents[3] / 'config' / 'nav2' / 'follower.yaml')


@pytest.fixture
def requiring(world):
    required = SHIPPED.of('controller_server')['require_route']
    assert world.set(require_route=required).successful
    yield world
    assert world.set(require_route=False).successful


def test_the_route_is_published_whole_with_the_header_of_its_path(world):
    world.put_at(20, 0, 0)
    path = world.route((21, 1, 90))
    heard = world.listen(String, 'route', LATCHED)
    stamp = {'sec': path.header.stamp.sec, 'nanosec': path.header.stamp.nanosec}
    header = {'stamp': stamp, 'frame_id': 'map'}
    [text] = world.until(lambda: [m.data for m in heard if json.loads(m.data)['header'] == header])
    route = Route.from_json(text)
    assert (route.vertices, len(route.poses())) == (['G', 'H', 'J'], len(path.poses))
    assert route.stops[1].turn == pytest.approx(-4.712, abs=0.001)


@pytest.mark.parametrize('parameters', ['world', 'requiring'])
def test_a_relay_that_restamps_the_path_and_adds_zero_to_z_loses_no_limit(parameters, request):
    world = request.getfixturevalue(parameters)
    world.put_at(32, 0, 0)
    for _ in range(20):
        path = world.route((34, 0))
        path.header.stamp.sec += 7
        for each in path.poses:
            each.pose.position.z += 0.0
        world.follow(path)
        world.run(1.0)
        if world.ended.done():
            break
    world.assert_arrived(34, 0)
    _, x, _, _, speed, _ = world.track.T
    assert speed[x > 33].max() == pytest.approx(0.3, abs=0.005)


def test_with_require_route_it_drives_no_other_planners_path(requiring):
    requiring.put_at(0, -5, 0)
    path = typed((0, -5), (1, -5))
    requiring.send(FollowPath.Goal(path=path))
    requiring.follow(path)
    requiring.assert_ended('ABORTED', 'PATIENCE_EXCEEDED', 'require_route', '/route')
    assert requiring.commands == []


def test_two_kilometres_come_each_second_in_few_poses(requiring):
    world, spacing = requiring, SHIPPED.of('planner_server')['path_spacing']
    assert world.planner.set(path_spacing=spacing).successful
    world.put_at(0, 50, 0)
    for _ in range(4):
        path = world.route((1000, 1050, 90))
        assert len(path.poses) < 2100
        world.follow(path)
        world.run(1.0)
    assert world.planner.set(path_spacing=0.05).successful
    assert world.base.velocity.speed == 1.5
    assert world.feedback[-1].distance_to_goal == pytest.approx(2000 - world.base.pose.x, abs=0.5)
    world.assert_no_jolt()
