"""What the follower tells a fleet manager, and how it is paused."""

import json

import pytest
from ros_harness import LATCHED
from std_msgs.msg import String
from std_srvs.srv import Trigger


@pytest.fixture
def status(world):
    """Return a function that waits for a status with some values, and returns it."""
    messages = world.listen(String, 'agv_status', LATCHED)

    def status(**wanted):
        world.until(lambda: messages and wanted.items() <= json.loads(messages[-1].data).items())
        return json.loads(messages[-1].data)

    yield status
    world.call(Trigger, '~/resume')
    assert world.set(trip_log='').successful


def record_in(world, file):
    [line] = world.until(lambda: file.exists() and file.read_text().splitlines())
    return json.loads(line)


def test_a_pause_outlasts_new_goals_and_the_trip_is_one(world, status, tmp_path):
    assert world.set(trip_log=str(tmp_path / 'trips')).successful
    world.put_at(0, 0, 0)
    world.navigate((1, 1, 90), seconds=1)
    first = status(state='driving', goal='C', last_vertex='A', next_vertex='B')
    assert 1.7 < first['distance_left'] <= 2
    assert world.call(Trigger, '~/pause').success
    world.navigate((1, 1, 90), seconds=3)
    paused = status(state='paused', speed=0.0)
    assert paused['pose']['x'] == pytest.approx(world.base.pose.x, abs=0.01)
    assert world.call(Trigger, '~/resume').success
    world.navigate((1, 1, 90))
    status(state='arrived', trip=first['trip'], last_vertex='C', next_vertex=None, time_left=0.0)

    record = record_in(world, tmp_path / 'trips')
    assert (record['trip'], record['outcome']) == (first['trip'], 'arrived')
    assert [each['name'] for each in record['vertices']] == ['A', 'B', 'C']
    [wait] = record['waits']
    assert (wait['reason'], wait['duration']) == ('a pause', pytest.approx(3, abs=0.11))
    assert record['driven_time'] > record['predicted_time'] + 2
    assert first['trip'] in world.process.log


def test_one_line_explains_a_jump_of_the_pose(world, status, tmp_path):
    assert world.set(trip_log=str(tmp_path / 'trips')).successful
    world.at_top_speed()
    world.correction = lambda x, y, yaw: (x, y + 0.8, yaw)
    world.run()
    record = record_in(world, tmp_path / 'trips')
    assert (record['outcome'], record['last_vertex'], record['next_vertex']) == ('failed', 'B', 'E')
    assert 'the pose jumped by 0.80 m' in record['reason']
    status(state='failed', reason=record['reason'], trip=record['trip'])


def test_a_full_disk_costs_a_warning(world, status):
    assert world.set(trip_log='/dev/full').successful
    world.put_at(0, 0, 0)
    world.navigate((1, 0))
    world.assert_arrived(1, 0)
    assert '"outcome": "arrived"' in world.logged('cannot write trip_log /dev/full')
