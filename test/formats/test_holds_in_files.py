"""Doors, lifts, floors and loads in each format."""

import pytest
from public_roadmaps import PUBLIC_ROADMAPS, needs_public_roadmaps

from agv_turn_planner import RoadmapError, load_roadmap, save_roadmap

BUILDING = """version: 3
vertices:
  hall: {x: 0, y: 0, level: L1}
  low: {x: 5, y: 0, level: L1, clearance: 0.5}
  high: {x: 5.05, y: 0, level: L2}
  ward: {x: 9, y: 0, level: L2}
edges:
  - {from: hall, to: low, hold: [door, lift@L1], wait: 4, bidirectional: true}
  - {from: low, to: high, hold: lift@L2, wait: 15}
  - {from: high, to: ward, loads: [empty, pallet], max_height: 1.8}
  - [ward, hall]
stations: {lift: [low, high]}
"""
PLANT = """<model version="7.0.0" name="plant">
  <point name="A" positionX="0" positionY="0"/><point name="B" positionX="4000" positionY="0"/>
  <point name="C" positionX="8000" positionY="0"/>
  <path name="AB" sourcePoint="A" destinationPoint="B" maxVelocity="1000">
    <peripheralOperation name="open" locationName="Gate" completionRequired="{}"
      executionTrigger="{}"/>
  </path>
  <path name="BC" sourcePoint="B" destinationPoint="C" maxVelocity="1000"/>
  <block name="Aisle" type="{}"><member name="{}"/></block>
</model>"""


def holds(roadmap):
    return {roadmap.edge_name(n): (*edge.hold, edge.wait) for n, edge in roadmap.held.items()}


def test_a_building_loads_whole_and_is_written_back(load, tmp_path):
    roadmap = load(BUILDING)
    assert (roadmap.levels, roadmap.warnings) == (('L1', 'L2'), ())
    assert holds(roadmap)['low->hall'] == ('door', 'lift@L1', 4)
    assert roadmap.lengths.tolist() == pytest.approx([5, 5, 0, 3.95, 9])  # a ride, and a ramp
    save_roadmap(roadmap, tmp_path / 'copy.yaml')
    copy = load_roadmap(tmp_path / 'copy.yaml')
    assert [*copy.vertices(), *copy.edges()] == [*roadmap.vertices(), *roadmap.edges()]


def test_one_level_of_it_is_a_plain_roadmap_and_only_that_suits_nav2(load, tmp_path):
    level = load(BUILDING, level='L1')
    assert (level.ids, level.levels, level.stations) == (('hall', 'low'), (), {'lift': ('low',)})
    assert any('holds and waits' in loss for loss in save_roadmap(level, tmp_path / 'a.geojson'))
    with pytest.raises(RoadmapError, match='one level; choose one of L1, L2'):
        save_roadmap(load(BUILDING), tmp_path / 'b.geojson')


@pytest.mark.parametrize('version', ['', 'version: 1', 'version: 2'])
def test_an_older_file_may_use_the_new_words_for_itself(load, version):
    roadmap = load(BUILDING.replace('version: 3', version).replace('wait: 4', 'wait: a while'))
    assert not (roadmap.levels or roadmap.held or roadmap.restricted or roadmap.clearances)
    assert ["needs 'version: 3'" in warning for warning in roadmap.warnings] == [True] * 6


@pytest.mark.parametrize(
    ('old', 'new', 'message'),
    [
        ('wait: 4', 'wait: -4', 'edges[0].wait: should be from 0'),
        ('hold: lift@L2', 'hold: ', 'edges[1].hold: is missing or empty'),
        ('[empty, pallet]', '[]', 'edges[2].loads: should be a name'),
        ('1.8', '0', 'max_height: should be metres above zero'),
        ('clearance: 0.5', 'clearance: -1', 'clearance: should be metres'),
        ('y: 0, level: L2}\nedges', 'y: 0}\nedges', "'ward' has no 'level'"),
    ],
)
def test_a_mistake_is_named(refusal, old, new, message):
    assert message in refusal(BUILDING.replace(old, new))


def test_an_unknown_level_is_refused_with_the_known_ones(refusal):
    assert "it has 'L1', 'L2'" in refusal(BUILDING, level='roof')


@pytest.mark.parametrize(
    ('fields', 'expected', 'warnings'),
    [
        (('true', 'AFTER_ALLOCATION', 'SAME_DIRECTION_ONLY', 'BC'), {'A->B': ('Gate', 6)}, 1),
        (
            ('true', 'AFTER_MOVEMENT', 'SINGLE_VEHICLE_ONLY', 'BC'),
            {'B->C': ('Aisle', 'Gate', 6)},
            0,
        ),
        (('false', 'BEFORE_MOVEMENT', 'SINGLE_VEHICLE_ONLY', 'B'), {'A->B': ('Aisle', 0)}, 1),
    ],
)
def test_opentcs_operations_and_blocks(load, fields, expected, warnings):
    roadmap = load(PLANT.format(*fields), use_holds=True, door_time=6)
    assert (holds(roadmap), len(roadmap.warnings)) == (expected, warnings)
    assert not load(PLANT.format(*fields)).held


@needs_public_roadmaps
def test_an_open_rmf_building_gets_its_rides_doors_and_mutexes():
    hotel = load_roadmap(PUBLIC_ROADMAPS / 'rmf/hotel.yaml', use_holds=True)
    assert (hotel.levels, hotel.vertex_count, hotel.edge_count) == (('L1', 'L2', 'L3'), 54, 114)
    assert len(hotel.rides) == 12 and 'L2/1' in hotel.ids
    assert ('L2_door2', 4) in holds(hotel).values()
    assert (set(hotel.clearances.values()), hotel.warnings) == ({1.35}, ())
    small = holds(load_roadmap(PUBLIC_ROADMAPS / 'rmf/two_floors.yaml', use_holds=True))
    assert small['lift_access_point_L1->inside_lift_L1'] == ('A@L1', 15)
    assert small['inside_lift_L1->inside_lift_L2'] == ('A@L2', 15)
    assert small['inside_lift_L2->lift_access_point_L2'] == ('A@L2', 15)
    assert small['charger_L1->home_L1'] == ('mutex_3', 0)


@needs_public_roadmaps
def test_a_lif_edge_between_levels_is_held_by_its_id():
    roadmap = load_roadmap(PUBLIC_ROADMAPS / 'lif/spec_10_14.json', use_holds=True)
    assert holds(roadmap) == {'N2->N102': ('N2-N102', 15), 'N102->N2': ('N102-N2', 15)}
    assert (roadmap.levels, roadmap.warnings) == (('0', '1'), ())
