building_name: plant
doors: {}
lifts: {}
levels:
  ground:
    lanes:
    - [0, 1, {speed_limit: 0.5}]
    - [1, 0, {speed_limit: 0, is_bidirectional: false}]
    - - 1
      - 2
      - {orientation_constraint: forward}
    - [2, 0, {}]
    vertices:
    - [0.0, 0.0, {name: küche, is_charger: true}]
    - [4.5, 0.0, {name: ''}]
    - - 4.5
      - 3.0
      - {name: dock}
