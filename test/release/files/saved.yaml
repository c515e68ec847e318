version: 1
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
  south: [-2.0, -8.0]
  bend: [9.0, -7.5]
  '1.10': [20.0, -7.75]
  spur: [30.0, 14.0]
