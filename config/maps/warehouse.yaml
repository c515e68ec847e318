# A map of the example warehouse, as map_server takes it. roadmaps/warehouse.yaml lies on it.
image: warehouse.png
mode: trinary
resolution: 0.1
origin: [-2.5, -2.5, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
