version: 2
frame_id: site
edges:
  - [dock, '010']
  - {from: '010', to: 'no', id: 7}
  - {from: '010', to: narrow, max_speed: 0.5}
  - {from: narrow, to: Tür, speed_factor: 0.6}
  - [Tür, 'Bay #2, east']
  - [Tür, 42]
  - [dock, south]
  - [south, bend]
  - [bend, '1.10']
  - ['010', dock]
  - {from: 'no', to: '010', id: 7}
  - {from: narrow, to: '010', max_speed: 0.5}
  - {from: Tür, to: narrow, speed_factor: 0.6}
  - ['Bay #2, east', Tür]
  - [42, Tür]
  - [south, dock]
  - [bend, south]
  - ['1.10', bend]
  - {from: 'no', to: 'Bay #2, east', id: 8, end_pivot: cw}
  - {from: '1.10', to: 'no', start_pivot: ccw}
  - {from: 42, to: gate_in, travel_time: 12.0, id: gate}
  - [gate_in, gate_out]
  - {from: gate_out, to: dock, max_speed: 1.2, travel_time: 3.0, id: all, start_pivot: ccw, end_pivot: cw, speed_factor: 0.9}
  - [dock, 42]
  - {from: dock, to: 42, max_speed: 0.25}
  - {from: 'Bay #2, east', to: spur, end_pivot: none}
  - {from: '1.10', to: east, drive: either, radius: 8.0, max_rotation_speed: 0.1}
  - {from: east, to: far, curve: [[29.0, 2.0], [32.0, 3.0]]}
  - {from: far, to: spur, curve: {degree: 2, points: [[34.0, 6.0], [37.0, 10.0], [35.0, 15.0], [30.0, 14.0]], knots: [0.0, 0.0, 0.0, 0.4, 1.0, 1.0, 1.0], weights: [1.0, 0.7, 0.8, 1.0]}}
  - {from: 'no', to: east, drive: either, rotation_allowed: false}
  - {from: east, to: '1.10', drive: either, radius: -8.0, max_rotation_speed: 0.1}
  - {from: far, to: east, curve: [[32.0, 3.0], [29.0, 2.0]]}
  - {from: spur, to: far, curve: {degree: 2, points: [[30.0, 14.0], [35.0, 15.0], [37.0, 10.0], [34.0, 6.0]], knots: [0.0, 0.0, 0.0, 0.6, 1.0, 1.0, 1.0], weights: [1.0, 0.8, 0.7, 1.0]}}
  - {from: east, to: 'no', drive: either, rotation_allowed: false}
  - [bend, bay]
  - {from: bay, to: bend, drive: backward}
stations:
  press: ['Bay #2, east', '1.10']
  charger: [42]
vertices:  # last, so that a copy that is cut short is refused
  dock: [0.0, 0.0]
  '010': [10.0, 0.0]
  'no': {x: 21.0, y: 0.5, pivot: cw}
  narrow: {x: 10.0, y: 6.0, pivot: none}
  Tür: {x: 10.0, y: 13.0, pivot: ccw}
  'Bay #2, east': [22.0, 12.0]
  42: [-1.0, 12.25]
  gate_in: [-7.0, 5.0]
  gate_out: [-7.0, 5.0]
  south: {x: -2.0, y: -8.0, yaw: -90deg}
  bend: [9.0, -7.5]
  '1.10': [20.0, -7.75]
  spur: {x: 30.0, y: 14.0, yaw: 0.25}
  bay: {x: 9.0, y: -12.5, pivot: none}
  east: [28.0, -2.0]
  far: [34.0, 6.0]
