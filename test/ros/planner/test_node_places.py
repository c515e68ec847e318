"""Places by name, and what a reload says that it has changed."""

import json

import pytest
from ros_harness import HAS_DYNAMIC_EDGES, LATCHED
from std_msgs.msg import String

ODD = 'bay "7"\n'
SITE = {
    'version': 3,
    'vertices': {'a': [0, 0], ODD: {'x': 5, 'y': 0, 'yaw': 1}, 'old': [9, 9]},
    'edges': [{'from': 'a', 'to': ODD, 'bidirectional': True, 'number': 48}, ['old', 'a']],
    'stations': {'dock': [ODD]},
}


def test_places_follow_a_reload_which_says_what_changed(planner):
    heard = planner.listen(String, 'places', LATCHED)
    assert planner.reload(SITE).success
    planner.until(lambda: heard and 'dock' in heard[-1].data)
    document = json.loads(heard[-1].data)
    assert document['frame_id'] == 'map'
    pose = {'x': 5, 'y': 0, 'yaw': 1}
    bay = {'name': ODD, 'kind': 'vertex', 'vertex': ODD, 'level': None, 'number': 1, 'pose': pose}
    assert document['places'][1::2] == [bay, {**bay, 'name': 'dock', 'kind': 'station'}]
    assert ';' not in planner.reload(SITE).message

    vertices = {'new': [1, 1], 'a': [0, 0.2], ODD: [5, 0]}
    edited = {**SITE, 'vertices': vertices, 'edges': [['new', 'a'], SITE['edges'][0]]}
    _, added, removed, moved, vertex, edge = planner.reload(edited).message.split('; ')
    assert [added, removed, moved] == [
        "added 1 place: 'new'",
        "removed 1 place: 'old'",
        "moved 1 place: 'a'",
    ]
    assert vertex.endswith(": 2 (was 'old', is 'new')")
    assert edge.endswith(": 3 (was 'old->a', is 'new->a')")
    planner.logged(vertex)


@pytest.mark.skipif(not HAS_DYNAMIC_EDGES, reason='this nav2_msgs has no DynamicEdges')
def test_a_number_closes_both_directions_that_share_it(planner):
    assert planner.reload(SITE).success
    assert planner.adjust(close=[48])
    assert planner.get('closed_edges') == [f'a->{ODD}', f'{ODD}->a']
