# The example warehouse with curved lanes and a bay to back out of. It is 60 m by 34 m.
# Positions are [x, y] in metres; north is +y.
#
# It has all the places of warehouse.yaml, and also:
#  - a curve inside each corner of the ring road, which the AGV takes without stopping;
#  - an S-bend from the front cross aisle down to the dock road;
#  - the bay `wrapper`, too narrow to turn in, which only an AGV with a max_reverse_speed can leave.
version: 2
frame_id: map

vertices:
  # Dock doors, in the south wall
  inbound_1: [8, 0]
  inbound_2: [12, 0]
  inbound_3: [16, 0]
  outbound_1: [28, 0]
  outbound_2: [32, 0]
  outbound_3: [36, 0]

  # The dock road, with an apron in front of each door
  south_west: [4, 4]
  apron_in_1: [8, 4]
  apron_in_2: [12, 4]
  apron_in_3: [16, 4]
  scale: [22, 4]
  apron_out_1: [28, 4]
  apron_out_2: [32, 4]
  apron_out_3: [36, 4]
  packing_gate: [40, 4]
  wrapper_gate: [48, 4]
  south_east: [56, 4]

  # Racking: aisles a to h. Each meets three cross aisles and has four pick faces, where the
  # racks leave no room to turn.
  a_front: [8, 10]
  a1: {x: 8, y: 13, pivot: none}
  a2: {x: 8, y: 17, pivot: none}
  a_mid: [8, 20]
  a3: {x: 8, y: 23, pivot: none}
  a4: {x: 8, y: 27, pivot: none}
  a_back: [8, 30]

  b_front: [12, 10]
  b1: {x: 12, y: 13, pivot: none}
  b2: {x: 12, y: 17, pivot: none}
  b_mid: [12, 20]
  b3: {x: 12, y: 23, pivot: none}
  b4: {x: 12, y: 27, pivot: none}
  b_back: [12, 30]

  c_front: [16, 10]
  c1: {x: 16, y: 13, pivot: none}
  c2: {x: 16, y: 17, pivot: none}
  c_mid: [16, 20]
  c3: {x: 16, y: 23, pivot: none}
  c4: {x: 16, y: 27, pivot: none}
  c_back: [16, 30]

  d_front: [20, 10]
  d1: {x: 20, y: 13, pivot: none}
  d2: {x: 20, y: 17, pivot: none}
  d_mid: [20, 20]
  d3: {x: 20, y: 23, pivot: none}
  d4: {x: 20, y: 27, pivot: none}
  d_back: [20, 30]

  e_front: [24, 10]
  e1: {x: 24, y: 13, pivot: none}
  e2: {x: 24, y: 17, pivot: none}
  e_mid: [24, 20]
  e3: {x: 24, y: 23, pivot: none}
  e4: {x: 24, y: 27, pivot: none}
  e_back: [24, 30]

  f_front: [28, 10]
  f1: {x: 28, y: 13, pivot: none}
  f2: {x: 28, y: 17, pivot: none}
  f_mid: [28, 20]
  f3: {x: 28, y: 23, pivot: none}
  f4: {x: 28, y: 27, pivot: none}
  f_back: [28, 30]

  g_front: [32, 10]
  g1: {x: 32, y: 13, pivot: none}
  g2: {x: 32, y: 17, pivot: none}
  g_mid: [32, 20]
  g3: {x: 32, y: 23, pivot: none}
  g4: {x: 32, y: 27, pivot: none}
  g_back: [32, 30]

  h_front: [36, 10]
  h1: {x: 36, y: 13, pivot: none}
  h2: {x: 36, y: 17, pivot: none}
  h_mid: [36, 20]
  h3: {x: 36, y: 23, pivot: none}
  h4: {x: 36, y: 27, pivot: none}
  h_back: [36, 30]

  # The west road, with its charging and parking bays
  west_front: [4, 10]
  west_charge_1: [4, 13]
  west_charge_2: [4, 17]
  west_mid: [4, 20]
  west_park_1: [4, 23]
  west_park_2: [4, 27]
  north_west: [4, 30]
  charger_1: [0, 13]
  charger_2: [0, 17]
  parking_1: [0, 23]
  parking_2: [0, 27]

  # The packing lane, which steps round the benches
  packing_1: [40, 9]
  packing_2: [44, 9]
  packing_3: [44, 14]
  packing_4: [48, 14]
  packing_5: [48, 19]
  packing_6: [52, 19]
  packing_7: [52, 24]
  bench_1: [41, 14]
  bench_2: [45, 19]
  bench_3: [49, 24]

  # The stretch wrapper's bay, which the AGV enters nose first
  wrapper: {x: 48, y: 0, pivot: none, yaw: -90deg}

  # Where the curves leave and join the ring road
  south_west_n: [4, 8]
  south_east_w: [52, 4]
  south_east_n: [56, 8]
  north_east_w: [52, 30]
  north_west_e: [7, 30]

  # The east and north roads, and the rooms off them
  east_workshop: [56, 12]
  east_packing: [56, 26]
  north_east: [56, 30]
  north_quality: [48, 30]
  workshop: [60, 12]
  cold_store: [56, 34]
  quality: [48, 34]
  returns: [24, 34]
  empty_pallets: [12, 34]

edges:
  # The bay: in forward, and out backward
  - {from: wrapper_gate, to: wrapper, max_speed: 0.5}
  - {from: wrapper, to: wrapper_gate, max_speed: 0.5, drive: backward}

  # Quarter circles inside the ring road's corners. A positive radius bends left.
  - {from: south_west_n, to: apron_in_1, radius: 4, bidirectional: true}
  - {from: south_east_w, to: south_east_n, radius: 4, bidirectional: true}
  - {from: east_packing, to: north_east_w, radius: 4, bidirectional: true}
  - {from: north_west_e, to: west_park_2, radius: 3, bidirectional: true}

  # An S-bend over the staging floor, as a Bézier curve with two control points
  - {from: c_front, to: apron_out_1, curve: [[22, 10], [22, 4]]}

  # Dock doors
  - {from: inbound_1, to: apron_in_1, bidirectional: true}
  - {from: inbound_2, to: apron_in_2, bidirectional: true}
  - {from: inbound_3, to: apron_in_3, bidirectional: true}
  - {from: outbound_1, to: apron_out_1, bidirectional: true}
  - {from: outbound_2, to: apron_out_2, bidirectional: true}
  - {from: outbound_3, to: apron_out_3, bidirectional: true}

  # The dock road
  - {from: south_west, to: apron_in_1, bidirectional: true}
  - {from: apron_in_1, to: apron_in_2, bidirectional: true}
  - {from: apron_in_2, to: apron_in_3, bidirectional: true}
  - {from: apron_in_3, to: scale, bidirectional: true}
  - {from: scale, to: apron_out_1, bidirectional: true}
  - {from: apron_out_1, to: apron_out_2, bidirectional: true}
  - {from: apron_out_2, to: apron_out_3, bidirectional: true}
  - {from: apron_out_3, to: packing_gate, bidirectional: true}
  - {from: packing_gate, to: wrapper_gate, bidirectional: true}
  - {from: wrapper_gate, to: south_east_w, bidirectional: true}
  - {from: south_east_w, to: south_east, bidirectional: true}

  # Over the staging floor: goods in to the racks, goods out to the doors
  - [apron_in_1, b_front]
  - [apron_in_3, c_front]
  - [f_front, apron_out_1]
  - [g_front, apron_out_3]

  # Aisles are one-way: a, c, e and g run north, and b, d, f and h run south
  - [a_front, a1]
  - [a1, a2]
  - [a2, a_mid]
  - [a_mid, a3]
  - [a3, a4]
  - [a4, a_back]

  - [b_back, b4]
  - [b4, b3]
  - [b3, b_mid]
  - [b_mid, b2]
  - [b2, b1]
  - [b1, b_front]

  - [c_front, c1]
  - [c1, c2]
  - [c2, c_mid]
  - [c_mid, c3]
  - [c3, c4]
  - [c4, c_back]

  - [d_back, d4]
  - [d4, d3]
  - [d3, d_mid]
  - [d_mid, d2]
  - [d2, d1]
  - [d1, d_front]

  - [e_front, e1]
  - [e1, e2]
  - [e2, e_mid]
  - [e_mid, e3]
  - [e3, e4]
  - [e4, e_back]

  - [f_back, f4]
  - [f4, f3]
  - [f3, f_mid]
  - [f_mid, f2]
  - [f2, f1]
  - [f1, f_front]

  - [g_front, g1]
  - [g1, g2]
  - [g2, g_mid]
  - [g_mid, g3]
  - [g3, g4]
  - [g4, g_back]

  - [h_back, h4]
  - [h4, h3]
  - [h3, h_mid]
  - [h_mid, h2]
  - [h2, h1]
  - [h1, h_front]

  # The front cross aisle
  - {from: west_front, to: a_front, bidirectional: true}
  - {from: a_front, to: b_front, bidirectional: true}
  - {from: b_front, to: c_front, bidirectional: true}
  - {from: c_front, to: d_front, bidirectional: true}
  - {from: d_front, to: e_front, bidirectional: true}
  - {from: e_front, to: f_front, bidirectional: true}
  - {from: f_front, to: g_front, bidirectional: true}
  - {from: g_front, to: h_front, bidirectional: true}

  # The middle cross aisle is narrow, and runs west only
  - [h_mid, g_mid]
  - [g_mid, f_mid]
  - [f_mid, e_mid]
  - [e_mid, d_mid]
  - [d_mid, c_mid]
  - [c_mid, b_mid]
  - [b_mid, a_mid]
  - [a_mid, west_mid]

  # The back cross aisle and the north road
  - {from: north_west, to: north_west_e, bidirectional: true}
  - {from: north_west_e, to: a_back, bidirectional: true}
  - {from: a_back, to: b_back, bidirectional: true}
  - {from: b_back, to: c_back, bidirectional: true}
  - {from: c_back, to: d_back, bidirectional: true}
  - {from: d_back, to: e_back, bidirectional: true}
  - {from: e_back, to: f_back, bidirectional: true}
  - {from: f_back, to: g_back, bidirectional: true}
  - {from: g_back, to: h_back, bidirectional: true}
  - {from: h_back, to: north_quality, bidirectional: true}
  - {from: north_quality, to: north_east_w, bidirectional: true}
  - {from: north_east_w, to: north_east, bidirectional: true}

  # The west road
  - {from: south_west, to: south_west_n, bidirectional: true}
  - {from: south_west_n, to: west_front, bidirectional: true}
  - {from: west_front, to: west_charge_1, bidirectional: true}
  - {from: west_charge_1, to: west_charge_2, bidirectional: true}
  - {from: west_charge_2, to: west_mid, bidirectional: true}
  - {from: west_mid, to: west_park_1, bidirectional: true}
  - {from: west_park_1, to: west_park_2, bidirectional: true}
  - {from: west_park_2, to: north_west, bidirectional: true}

  # The packing lane
  - {from: packing_gate, to: packing_1, bidirectional: true}
  - {from: packing_1, to: packing_2, bidirectional: true}
  - {from: packing_2, to: packing_3, bidirectional: true}
  - {from: packing_3, to: packing_4, bidirectional: true}
  - {from: packing_4, to: packing_5, bidirectional: true}
  - {from: packing_5, to: packing_6, bidirectional: true}
  - {from: packing_6, to: packing_7, bidirectional: true}
  - {from: packing_7, to: east_packing, bidirectional: true}
  - {from: packing_3, to: bench_1, bidirectional: true}
  - {from: packing_5, to: bench_2, bidirectional: true}
  - {from: packing_7, to: bench_3, bidirectional: true}

  # The east road
  - {from: south_east, to: south_east_n, bidirectional: true}
  - {from: south_east_n, to: east_workshop, bidirectional: true}
  - {from: east_workshop, to: east_packing, bidirectional: true}
  - {from: east_packing, to: north_east, bidirectional: true}

  # Rooms
  - {from: b_back, to: empty_pallets, bidirectional: true}
  - {from: e_back, to: returns, bidirectional: true}
  - {from: north_quality, to: quality, bidirectional: true}
  - {from: north_east, to: cold_store, bidirectional: true}

  # Walking pace (m/s) in the bays and the workshop, where people stand
  - {from: west_charge_1, to: charger_1, bidirectional: true, max_speed: 0.5}
  - {from: west_charge_2, to: charger_2, bidirectional: true, max_speed: 0.5}
  - {from: west_park_1, to: parking_1, bidirectional: true, max_speed: 0.5}
  - {from: west_park_2, to: parking_2, bidirectional: true, max_speed: 0.5}
  - {from: east_workshop, to: workshop, bidirectional: true, max_speed: 0.5}
