# a -> b -> c <-> küche, with a bay off a and a spline back.
version: 2
vertices:
  bay: {x: 4.5, y: -3, pivot: none, yaw: -1.57}
  a: [0, 0]
  b: [4.5, 0]
  c: [6.5, 2]
  küche: {x: 2.5, y: 6, yaw: 180deg}
edges:
  - {from: a, to: b, drive: either, rotation_allowed: false}
  - {from: b, to: c, radius: 2, max_rotation_speed: 0.25}
  - {from: c, to: küche, curve: [[6.5, 6]], bidirectional: true}
  - from: küche
    to: a
    curve:
      degree: 2
      points: [[2.5, 6], [-2, 6], [-2, 0], [0, 0]]
      knots: [0, 0, 0, 0.4, 1, 1, 1]
      weights: [1, 0.5, 1, 1]
  - [a, bay]
  - {from: bay, to: a, drive: backward}
