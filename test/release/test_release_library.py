"""Code that was written against the first release's library still runs."""

import builtins
import copy
import math
import pickle
from importlib import import_module
from operator import attrgetter

import pytest
from release_library import examples, method_results, signature
from release_records import changes, recorded

import agv_turn_planner
from agv_turn_planner import Edge, Pivot, Vertex, Waypoint

RELEASED = recorded('library')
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
}
each_tuple = pytest.mark.parametrize('kind', TUPLES, ids=attrgetter('__name__'))


@pytest.mark.parametrize('module', RELEASED['modules'])
def test_a_module_still_has_its_public_names(module):
    for name in RELEASED['modules'][module]:
        home = next(key for key, names in RELEASED['exports'].items() if name in names)
        assert getattr(import_module(module), name) is getattr(import_module(home), name)


@pytest.mark.parametrize('module', RELEASED['exports'])
def test_a_star_import_gives_the_same_names(module):
    assert set(RELEASED['exports'][module]) <= set(import_module(module).__all__)


def test_the_node_can_be_imported_without_starting():
    assert callable(import_module('agv_turn_planner.ros.main').main)


@pytest.mark.parametrize('name', RELEASED['signatures'])
def test_every_old_call_means_the_same(name):
    module, path = name.split(':')
    released, now = RELEASED['signatures'][name], signature(attrgetter(path)(import_module(module)))
    assert now['positional'][: len(released['positional'])] == released['positional']
    assert set(released['named']) <= set(now['named'])
    assert set(now['required']) <= set(released['required'])
    assert {key: now['defaults'][key] for key in released['defaults']} == released['defaults']


@pytest.mark.parametrize('name', RELEASED['attributes'])
def test_an_instance_keeps_its_attributes(name):
    assert [key for key in RELEASED['attributes'][name] if not hasattr(examples()[name], key)] == []


def test_attributes_and_methods_give_the_same_values():
    assert changes(RELEASED['results'], method_results()) == []


@pytest.mark.parametrize('name', RELEASED['errors'])
def test_an_error_is_caught_by_the_same_handlers(name):
    for base in RELEASED['errors'][name]:
        handler = getattr(builtins, base, None) or getattr(agv_turn_planner, base)
        assert issubclass(getattr(agv_turn_planner, name), handler)


def test_pivot_rules_keep_their_values_and_combine():
    assert [Pivot.NONE, Pivot.CW, Pivot.CCW, Pivot.ANY] == [0, 1, 2, 3]
    assert Pivot.ANY & Pivot.CW is Pivot.CW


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
    made = examples()[kind.__name__]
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


def test_poses_have_three_columns():
    assert examples()['Route'].poses().shape[1:] == (3,)
