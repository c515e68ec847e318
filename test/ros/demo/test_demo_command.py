"""The demo as `make demo` runs it, with real processes."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from public_roadmaps import PUBLIC_ROADMAPS, needs_public_roadmaps
from ros_harness import PATIENCE

from agv_turn_planner.ros.demo.isolation import private_environment

LONG_LANE = 'vertices: {a: [0, 0], b: [20000, 0]}\nedges: [[a, b]]'


@contextmanager
def demo(tmp_path, *arguments):
    """Yield the running command, and check afterwards that it has left no process behind."""
    command = [sys.executable, '-m', 'agv_turn_planner.ros.demo', *map(str, arguments)]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, 'TMPDIR': str(tmp_path)},
        start_new_session=True,
    ) as process:
        try:
            yield process
            with pytest.raises(ProcessLookupError):
                os.killpg(process.pid, 0)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def run(tmp_path, *arguments):
    with demo(tmp_path, *arguments) as process:
        out, err = process.communicate(timeout=4 * PATIENCE)
    return process.returncode, out, err


def seconds(out, label):
    return float(re.search(rf'{label} +([\d.]+) s', out)[1])


def written(tmp_path, text):
    path = tmp_path / 'site.yaml'
    path.write_text(text)
    return path


def children(process):
    """Return the ids of the planner, the follower and the AGV, once all run."""
    deadline = time.monotonic() + PATIENCE
    listing = Path(f'/proc/{process.pid}/task/{process.pid}/children')
    assert any(line.startswith('A simulated AGV') for line in process.stdout)
    while len(ids := listing.read_text().split()) < 3:
        assert time.monotonic() < deadline
        time.sleep(0.001)  # the moment a process is started is the hardest to stop it
    return list(map(int, ids))


def test_the_agv_drives_the_example_warehouse_in_the_predicted_time(tmp_path):
    status, out, err = run(tmp_path, '--from', 'f1', '--to', 'packing_1')
    assert (status, err) == (0, '')
    assert seconds(out, 'Driven') == pytest.approx(seconds(out, 'Predicted'), rel=0.05)
    assert seconds(out, 'Shortest driven') == pytest.approx(
        seconds(out, 'Shortest route'), rel=0.05
    )
    assert seconds(out, 'Shortest driven') > 1.1 * seconds(out, 'Driven')
    saved = seconds(out, 'Shortest driven') - seconds(out, 'Driven')
    assert seconds(out, 'Saved') == pytest.approx(saved, abs=0.02)
    assert 0 <= float(re.search(r'ending ([\d.]+) m from the goal', out)[1]) < 0.05
    replans = int(re.search(r'Replans +(\d+); none made the trip longer', out)[1])
    assert seconds(out, 'Driven') / 3 < replans < seconds(out, 'Driven') + 3
    picture = Path(re.search(r'Picture +(.+)', out)[1])
    assert picture.read_bytes().startswith(b'\x89PNG')
    assert list(tmp_path.iterdir()) == [picture]


@needs_public_roadmaps
def test_the_agv_drives_a_roadmap_of_nav2s(tmp_path):
    status, out, _ = run(
        tmp_path, PUBLIC_ROADMAPS / 'nav2' / 'depot.geojson', '--from', '0', '--to', '4'
    )
    assert status == 0
    assert seconds(out, 'Driven') == pytest.approx(seconds(out, 'Predicted'), rel=0.05)
    assert 'none made the trip longer' in out


def test_it_keeps_to_the_limit_of_a_lane_which_a_path_cannot_carry(tmp_path):
    roadmap = written(
        tmp_path,
        'frame_id: site\nvertices: {a: [0, 0], b: [12, 0], c: [17, 0]}\n'
        'edges: [{from: a, to: b, max_speed: 0.5}, [b, c]]',
    )
    picture = tmp_path / 'trip.svg'
    status, out, _ = run(tmp_path, roadmap, '--from', 'a', '--to', 'b', '--out', picture)
    assert status == 0
    assert seconds(out, 'Predicted') == 25
    assert 25 < seconds(out, 'Driven') < 25 * 1.05
    assert 'the shortest route is the fastest' in out
    assert '<svg' in picture.read_text()


def test_it_generates_a_roadmap_on_a_map_and_drives_on_it(tmp_path):
    image = np.zeros((60, 60), np.uint8)
    image[2:22, 2:58] = image[2:58, 2:22] = 254
    Image.fromarray(image).save(tmp_path / 'map.png')
    keys = 'resolution: 0.1, origin: [0, 0, 0], negate: 0, occupied_thresh: 0.65, free_thresh: 0.1'
    status, out, _ = run(tmp_path, '--map', written(tmp_path, f'{{image: map.png, {keys}}}'))
    assert status == 0
    assert 'radius: ' in Path(re.search(r'Roadmap +(.+)', out)[1]).read_text()
    assert seconds(out, 'Driven') == pytest.approx(seconds(out, 'Predicted'), abs=1.0)


def test_a_bad_roadmap_gets_one_message(tmp_path):
    roadmap = written(tmp_path, 'vertices: {a: [0, 0]}\nedges: [[a, nowhere]]')
    status, out, err = run(tmp_path, roadmap)
    assert (status, out) == (1, '')
    [message] = err.splitlines()
    assert str(roadmap) in message
    assert 'nowhere' in message


@pytest.mark.parametrize('send', [os.kill, os.killpg], ids=['to the demo', 'from a terminal'])
def test_an_interrupt_stops_every_process(tmp_path, send):
    with demo(tmp_path, written(tmp_path, LONG_LANE)) as process:
        children(process)
        send(process.pid, signal.SIGINT)
        assert process.wait(PATIENCE) == 130
        assert process.stderr.read() == 'error: interrupted\n'


@pytest.mark.parametrize(('number', 'name'), [(0, 'planner'), (1, 'follower')])
def test_it_ends_when_a_node_does(tmp_path, number, name):
    with demo(tmp_path, written(tmp_path, LONG_LANE)) as process:
        os.kill(children(process)[number], signal.SIGKILL)
        assert process.wait(PATIENCE) == 1
        assert process.stderr.read().startswith(f'error: the {name} stopped')


def test_the_demo_keeps_off_the_users_domain_and_network(monkeypatch):
    monkeypatch.setenv('ROS_DISTRO', 'jazzy')
    monkeypatch.setenv('ROS_DOMAIN_ID', '7')
    monkeypatch.setenv('ROS_AUTOMATIC_DISCOVERY_RANGE', 'SUBNET')
    monkeypatch.setenv('ROS_STATIC_PEERS', 'localhost')
    for environment in (private_environment() for _ in range(1000)):
        assert environment['ROS_DOMAIN_ID'] not in ('0', '7')
        assert environment['ROS_AUTOMATIC_DISCOVERY_RANGE'] == 'LOCALHOST'
        assert 'ROS_STATIC_PEERS' not in environment
