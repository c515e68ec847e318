# Every parameter of planner_node, at its default. Copy this file and set your vehicle's limits.
# docs/node.md gives the ranges. All but autostart can also be set while the node runs.

/**:                              # any name, in any namespace
  ros__parameters:
    # The roadmap: our YAML, Nav2 Route GeoJSON, an Open-RMF nav graph, LIF or openTCS.
    roadmap: ""                   # the file's path; the launch argument of this name overrides it
    level: ""                     # for a file with several levels
    vehicle_type: ""              # for a file with several vehicle types
    roadmap_frame: ""             # the TF frame of its positions, whatever the file says
    closed_edges: [""]            # such as ["dock->a", "17"]; [""] is an empty list

    # Doors, lifts, floors and loads.
    use_holds: false              # true stops at those of another tool's file
    door_time: 4.0                # s that it then expects to wait for a door
    lift_time: 15.0               # s, for a lift to come, and again for the ride
    current_level: ""             # in a building; it follows each ride
    goal_level: ""                # for goals on another level; it clears on arrival there
    load: ""                      # or empty; loads.NAME.max_speed and the like override the vehicle
    height: 0.0                   # m, with the load; 0 ignores the edges' max_height

    # The vehicle. The route is the fastest for these figures, so match them to the controller's.
    max_speed: 2.0                # m/s
    max_rotation_speed: 1.57      # rad/s
    max_acceleration: 0.0         # m/s²; 0 is no limit, which no real AGV has
    max_deceleration: 0.0         # m/s², positive; 0 is the same as max_acceleration
    max_rotation_acceleration: 0.0  # rad/s²; 0 is no limit
    max_reverse_speed: 0.0        # m/s, positive; 0 never backs up
    max_lateral_acceleration: 0.0  # m/s² on a curve; 0 is no limit
    ramp_time: 0.0                # s to reach full acceleration, as with an S-curve
    wheel_separation: 0.0         # m, if each wheel has the limits above; else 0
    curve_tolerance: 0.0          # m by which it may miss a curve; 0 never slows for that
    pivot_overhead: 0.0           # s lost at each pivot besides, as to a steered wheel
    min_pivot_angle: 0.1          # rad; a smaller turn is driven through

    # The body, and what it keeps clear of. Both topics are latched OccupancyGrids.
    footprint: "[]"               # "[[0.6, 0.4], [-0.6, 0.4], ...]" as in Nav2, or "1.2x0.8"
    robot_radius: 0.0             # m, if it is round
    footprint_padding: 0.05       # m; at least what the AGV strays by, which is 0.15 with AMCL
    map_topic: ""                 # such as map
    keepout_topic: ""             # such as keepout_filter_mask

    # Obstacles that the map lacks.
    scan_topics: [""]             # such as [scan]; ROS cannot read an empty list
    avoid_obstacles: true         # false always waits
    obstacle_memory: 120.0        # s for which one that is out of sight is remembered
    obstacle_range: 10.0          # m from a laser
    scan_timeout: 1.0             # s; with no newer scan the AGV gets no route

    learn_delays: false           # true plans with the delays that the AGV has met
    delay_half_life: 600.0        # s in which such a delay fades by half

    # Matching the start and the goal to the roadmap.
    position_tolerance: 0.1       # m; this near a vertex, a lane or the goal counts as there
    lane_tolerance: 0.25          # m; this near a lane, and heading along it, counts as on it
    max_snap_distance: 2.0        # m; a start or goal farther from every lane is refused
    goal_snap_radius: 0.5         # m; a goal off the lanes moves to a vertex this near
    allow_turning_round: false    # in the middle of a two-way lane
    overshoot_tolerance: 0.5      # m; this far past a vertex or the goal, it may still go back
    max_tracking_error: 0.5       # m; this far beside its route, it steers back
    drive_off_closed_edges: true  # false never advances along a closed edge
    use_goal_orientation: true    # false ignores the goal's heading

    # The search and its path.
    heuristic: auto               # every choice gives a fastest route
    planning_time_limit: 5.0      # s
    path_spacing: 0.05            # m between poses

    # Where the AGV's pose comes from, and how old it may be. 0 turns a limit off.
    robot_base_frame: base_link   # in TF; "" takes the pose from odometry alone
    odom_timeout: 1.0             # s
    transform_timeout: 5.0        # s; raise it if your localisation is silent at rest

    # Working with Nav2.
    autostart: true               # false under a lifecycle manager
    use_goal_pose: true           # false when bt_navigator takes the clicks from RViz
    route_goal_orientation: preferred  # in compute_route; or required, or ignored as in Nav2
    publish_speed_limit: false    # true makes Nav2's own controllers keep to the lanes' limits
    bond_heartbeat_period: 0.1    # s; 0 sends no heartbeat
    planner_plugins: [GridBased]  # the names accepted as planner_id
