# Two floors, a door, a lift, and a corridor that takes one AGV at a time. The lift opens to the
# west on the ground floor and to the east upstairs, so the AGV never turns in it.
version: 3
vertices:
  stores: {x: 0, y: 0, level: ground}
  door_west: {x: 8, y: 0, level: ground}
  door_east: {x: 11, y: 0, level: ground}
  lobby_1: {x: 19, y: 0, level: ground}
  cabin_1: {x: 22, y: 0, level: ground, clearance: 0.7}
  cabin_2: {x: 22, y: 0, level: upper, clearance: 0.7}
  lobby_2: {x: 25, y: 0, level: upper}
  # Each end of the corridor has a place to wait that is clear of the way out.
  west_in: {x: 27, y: -1.5, level: upper}
  west_out: {x: 27, y: 1.5, level: upper}
  west: {x: 29, y: 0, level: upper}
  east: {x: 35, y: 0, level: upper}
  east_in: {x: 37, y: 1.5, level: upper}
  east_out: {x: 37, y: -1.5, level: upper}
  ward: {x: 41, y: 0, level: upper}
edges:
  # A wait is what it usually takes from the AGV's stop. It has asked some seconds before that.
  - {from: stores, to: door_west, bidirectional: true}
  - {from: door_west, to: door_east, bidirectional: true, hold: door, wait: 2}
  - {from: door_east, to: lobby_1, bidirectional: true}
  - {from: lobby_1, to: cabin_1, bidirectional: true, hold: lift@ground, wait: 4}
  - {from: cabin_1, to: cabin_2, hold: lift@upper, wait: 10}
  - {from: cabin_2, to: cabin_1, hold: lift@ground, wait: 10}
  - {from: cabin_2, to: lobby_2, bidirectional: true, hold: lift@upper, wait: 4}
  - [lobby_2, west_in]
  - {from: west_in, to: west, hold: corridor}
  - {from: west, to: east, bidirectional: true, hold: corridor}
  - {from: east, to: east_out, hold: corridor}
  - [east_out, ward]
  - [ward, east_in]
  - {from: east_in, to: east, hold: corridor}
  - {from: west, to: west_out, hold: corridor}
  - [west_out, lobby_2]
