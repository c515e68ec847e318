# dock -> a <-> b -> küche, and a slow way back.
version: 1
frame_id: map
vertices:
  dock: [0, 0]
  a: {x: 4.5, y: 0}
  b: {x: 4.5, y: 3, pivot: ccw}
  küche: [-1000, 3]
edges:
  - [dock, a]
  - {from: a, to: b, bidirectional: true, max_speed: 0.5}
  - from: b
    to: küche
    speed_factor: 0.25
    end_pivot: cw
  - {from: küche, to: dock, travel_time: 900.5, id: 7}
stations:
  charger: [dock, a]
