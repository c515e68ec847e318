# Nav2 with our follower as the controller, for navigation.launch.py controller:=follower. One file
# serves Humble to Lyrical, since a server ignores the keys that it does not know. See docs/nav2.md.
#
# Copy it, and change the lines marked ROBOT. Those marked SPEED follow from them by a rule.

/**:                                        # the planner, the follower and every other server
  ros__parameters:
    max_speed: 0.5                          # ROBOT, m/s
    max_acceleration: 0.5                   # ROBOT, m/s^2
    max_deceleration: 0.5                   # ROBOT, m/s^2
    max_reverse_speed: 0.0                  # ROBOT, m/s; 0 never backs up
    max_lateral_acceleration: 0.0           # ROBOT, m/s² on a curve; 0 is no limit
    max_rotation_speed: 1.0                 # ROBOT, rad/s
    max_rotation_acceleration: 1.0          # ROBOT, rad/s^2
    curve_tolerance: 0.05                   # m by which it may miss a curve; it slows for that
    robot_base_frame: base_link             # ROBOT
    # cmd_vel is a Twist up to Jazzy, and a TwistStamped from Kilted on. If your base wants the
    # other, set this. Humble's collision monitor knows only Twist.
    # enable_stamped_cmd_vel: true

planner_server:
  ros__parameters:
    # Any other parameter of the planner may go here; see docs/node.md.
    path_spacing: 1.0                       # m; the follower takes the shapes from the route
    footprint: "1.2x0.8"                    # ROBOT, m; or Nav2's corners. It counts with map_topic.
    footprint_padding: 0.15                 # ROBOT, m; it strays 0.12 with AMCL, 0.03 if exact
    drive_off_closed_edges: false           # a lane that is closed under the AGV is blocked ahead

controller_server:                          # the follower; see docs/follower.md
  ros__parameters:
    require_route: true                     # it drives no path whose limits it lacks
    command_delay: 0.1                      # ROBOT, s from a command to the wheels' response
    movement_time_allowance: 60.0           # s of waiting at an obstacle; each new try creeps nearer

collision_monitor:                          # the follower sees no obstacles, so this stops it
  ros__parameters:
    base_frame_id: base_link                # ROBOT
    base_shift_correction: false            # or each command waits for the next odometry
    source_timeout: 0.5                     # ROBOT, s without a scan before it stops the AGV
    polygons: [ahead]                       # ROBOT; [body] for narrow aisles, from Jazzy on
    ahead:
      type: circle
      action_type: approach
      # From base_frame_id to the farthest corner of the AGV or its load, and the gap to stop at.
      # This is for 1.2 m by 0.8 m about its middle, and 8 cm. With less it runs into things.
      radius: 0.8                           # ROBOT, m
      time_before_collision: 1.0            # SPEED, s; max_speed / (2 max_deceleration) + 0.5
      simulation_time_step: 0.2             # s; with less it creeps too near to turn round
    # The circle holds the AGV wherever a wall is inside it. These zones lie only where it is going,
    # so it passes what the planner says it fits, and can leave a wall that it stands against.
    body:
      type: velocity_polygon
      action_type: approach
      holonomic: false
      time_before_collision: 1.0            # SPEED, s; as above
      simulation_time_step: 0.2
      velocity_polygons: [turning, forward, backward]     # the first that fits the command
      turning:
        points: "[[0.62, 0.42], [-0.62, 0.42], [-0.62, -0.42], [0.62, -0.42]]"    # ROBOT, m
        linear_min: -0.001
        linear_max: 0.001
        theta_min: -100.0
        theta_max: 100.0
      forward:
        points: "[[0.68, 0.42], [-0.5, 0.42], [-0.5, -0.42], [0.68, -0.42]]"      # ROBOT, m
        linear_min: 0.0
        linear_max: 100.0
        theta_min: -100.0
        theta_max: 100.0
      backward:
        points: "[[0.5, 0.42], [-0.68, 0.42], [-0.68, -0.42], [0.5, -0.42]]"      # ROBOT, m
        linear_min: -100.0
        linear_max: 0.0
        theta_min: -100.0
        theta_max: 100.0
    observation_sources: [scan]
    scan:
      type: scan
      topic: scan                           # ROBOT

behavior_server:
  ros__parameters:
    behavior_plugins: [wait]                # the launch file names the plugin

bt_navigator:
  ros__parameters:
    global_frame: map
    default_server_timeout: 1000            # ms to acknowledge a goal; a busy computer can miss 200
    default_cancel_timeout: 5000            # SPEED, ms; over the time to brake from top speed
    wait_for_service_timeout: 5000          # ms to find each server at bring-up
