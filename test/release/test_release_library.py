"""Code that was written against a release's library still runs."""

import builtins
import copy
import math
import pickle
from importlib import import_module
from operator import attrgetter

import pytest
from release_library import examples, method_results, signature
from release_records import SECOND, changes, each_entry, each_release

import agv_turn_planner
from agv_turn_planner import Drive, Edge, Nurbs, Pivot, Run, Segment, Vertex, Waypoint

TUPLES = {
    Vertex: {'id': 'a', 'x': 1.0, 'y': 2.0, 'pivot': Pivot.CW},
    Edge: {
        'source': 'a',
        'target': 'b',
        'max_speed': 0.5,
        'travel_time': 3.0,
        'id': '7',
        'start_pivot': Pivot.CW,
        'end_pivot': Pivot.CCW,
        'speed_factor': 0.25,
    },
    Waypoint: {
        'vertex': 'a',
        'x': 1.0,
        'y': 2.0,
        'edge': 3,
        'drive_time': 4.0,
        'heading': 0.5,
        'turn': -0.25,
        'turn_time': 6.0,
        'is_pivot': True,
    },
    Segment: {
        'length': 4.0,
        'speed_limit': 0.5,
        'backward': True,
        'curve': None,
        'offset': 0.75,
        'delay': 2.0,
        'entry_speed': 0.25,
        'exit_speed': 0.125,
    },
    Run: {'first': 0, 'last': 2, 'length': 4.0, 'time': 9.0, 'top_speed': 0.5, 'backward': True},
    Nurbs: {'points': ((0, 0), (1, 1)), 'degree': 1, 'knots': (0, 0, 1, 1), 'weights': (1, 2)},
}
each_tuple = pytest.mark.parametrize('kind', TUPLES, ids=attrgetter('__name__'))


@each_entry('library', 'modules')
def test_a_module_still_has_its_public_names(release, key, released):
    exports = release.recorded('library')['exports']
    for name in released:
        home = next(module for module, names in exports.items() if name in names)
        assert getattr(import_module(key), name) is getattr(import_module(home), name)


@each_entry('library', 'exports')
def test_a_star_import_gives_the_same_names(release, key, released):
    assert set(released) <= set(import_module(key).__all__)


def test_the_node_can_be_imported_without_starting():
    assert callable(import_module('agv_turn_planner.ros.main').main)


@each_entry('library', 'signatures')
def test_every_old_call_means_the_same(release, key, released):
    module, path = key.split(':')
    now = signature(attrgetter(path)(import_module(module)))
    assert now['positional'][: len(released['positional'])] == released['positional']
    assert set(released['named']) <= set(now['named'])
    assert set(now['required']) <= set(released['required'])
    assert {name: now['defaults'][name] for name in released['defaults']} == released['defaults']


@each_entry('library', 'attributes')
def test_an_instance_keeps_its_attributes(release, key, released):
    assert [name for name in released if not hasattr(examples(release)[key], name)] == []


@each_release
def test_attributes_and_methods_give_the_same_values(release):
    assert changes(release.recorded('library')['results'], method_results(release)) == []


@each_entry('library', 'errors')
def test_an_error_is_caught_by_the_same_handlers(release, key, released):
    for base in released:
        handler = getattr(builtins, base, None) or getattr(agv_turn_planner, base)
        assert issubclass(getattr(agv_turn_planner, key), handler)


def test_rules_keep_their_values_and_combine():
    assert [Pivot.NONE, Pivot.CW, Pivot.CCW, Pivot.ANY] == [0, 1, 2, 3]
    assert Pivot.ANY & Pivot.CW is Pivot.CW
    assert [Drive.FORWARD, Drive.BACKWARD, Drive.EITHER] == [1, 2, 3]


@each_tuple
def test_a_tuple_is_built_and_unpacked_as_before(kind):
    fields = TUPLES[kind]
    values = tuple(fields.values())
    for made in (kind(*values), kind(**fields), kind._make(values)):
        assert isinstance(made, kind)
        assert isinstance(made, tuple)
        assert [*made] == [getattr(made, name) for name in fields] == [*values]
        assert (made, len(made), hash(made)) == (values, len(values), hash(values))
    assert kind._fields == tuple(fields)


@each_tuple
def test_a_tuple_from_the_library_has_as_many_values(kind):
    made = examples(SECOND)[kind.__name__]
    assert made == tuple(getattr(made, name) for name in TUPLES[kind])


@each_tuple
def test_a_tuple_is_replaced_and_listed_as_before(kind):
    fields = TUPLES[kind]
    made = kind(**fields)
    assert list(made._asdict().items()) == list(fields.items())
    for name in fields:
        replaced = made._replace(**{name: 1})
        assert type(replaced) is kind
        assert replaced == tuple((fields | {name: 1}).values())
        with pytest.raises(AttributeError):
            setattr(made, name, 1)


@each_tuple
def test_a_tuple_survives_pickling_and_copying(kind):
    made = kind(**TUPLES[kind])
    for twin in (pickle.loads(pickle.dumps(made)), copy.copy(made), copy.deepcopy(made)):
        assert (type(twin), twin) == (kind, made)


def test_the_tuples_keep_their_defaults():
    assert Vertex('a', 1, 2) == ('a', 1, 2, Pivot.ANY)
    assert Edge('a', 'b') == ('a', 'b', math.inf, 0.0, None, Pivot.ANY, Pivot.ANY, 1.0)
    assert Segment(4.0, 0.5) == (4.0, 0.5, False, None, 0.0, 0.0, 0.0, 0.0)
    assert Nurbs((), 1, ()).weights == ()


def test_keyword_fields_do_not_unpack_and_survive_a_copy():
    keywords = {'drive': Drive.EITHER, 'radius': 2.0, 'rotation_allowed': False}
    for made, given in [
        (Edge('a', 'b', **keywords), keywords),
        (Vertex('a', 1, 2, yaw=0.5), {'yaw': 0.5}),
    ]:
        assert len(made) == len(made._fields)
        for twin in (made._replace(id='c'), pickle.loads(pickle.dumps(made)), copy.copy(made)):
            assert {name: getattr(twin, name) for name in given} == given


@each_release
def test_poses_have_three_columns(release):
    assert examples(release)['Route'].poses().shape[1:] == (3,)
