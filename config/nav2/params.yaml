# Nav2 set up to stay on the lanes and turn on the spot, for navigation.launch.py. One file serves
# Humble to Lyrical, since a server ignores the keys that it does not know. See docs/nav2.md.
#
# Copy it, and change the lines marked ROBOT. A limit that stands in several places must be equal in
# all of them. Then work out each line marked SPEED by its rule, where v is the top speed in m/s
# and a is the deceleration in m/s^2. The values here are for v = 0.5 and a = 0.5.
#
# cmd_vel is a Twist up to Jazzy, and a TwistStamped from Kilted on. If your base wants the other,
# set enable_stamped_cmd_vel for all servers, in a section named /**. Humble knows only Twist.

planner_server:
  ros__parameters:
    # Any parameter of config/params.yaml may go here. The launch file sets autostart and
    # use_goal_pose, and its roadmap argument wins over a roadmap here.
    max_speed: 0.5                          # ROBOT, m/s
    max_rotation_speed: 1.0                 # ROBOT, rad/s
    max_acceleration: 0.5                   # ROBOT, m/s^2
    max_rotation_acceleration: 1.0          # ROBOT, rad/s^2
    curve_tolerance: 0.05                   # m by which it may miss a curve; it slows for that
    robot_radius: 0.3                       # ROBOT, m; or a footprint. It counts with map_topic.
    footprint_padding: 0.2                  # SPEED, m; it strays 0.12 at this speed, 0.6 at 1.5 m/s
    drive_off_closed_edges: false           # a lane that is closed under the AGV is blocked ahead
    publish_speed_limit: true               # brakes for slow lanes and pivots; not with a speed filter

controller_server:
  ros__parameters:
    controller_frequency: 20.0
    failure_tolerance: 0.3                  # s in front of an obstacle before the tree takes over
    progress_checker:
      plugin: nav2_controller::PoseProgressChecker    # a pivot counts as progress
    goal_checker:
      plugin: nav2_controller::StoppedGoalChecker     # no success while the AGV still rolls
      trans_stopped_velocity: 0.1
      xy_goal_tolerance: 0.1                # below the look-ahead, or the target passes for the goal
      yaw_goal_tolerance: 0.1
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5               # ROBOT, m/s; Lyrical prefers the name max_linear_vel
      rotate_to_heading_angular_vel: 1.0    # ROBOT, rad/s
      max_angular_accel: 0.7                # ROBOT, rad/s^2; 0.7 of the base's, or turns overshoot
      lookahead_dist: 0.5                   # SPEED, m; v * 1 s, or the AGV swings from side to side
      approach_velocity_scaling_dist: 0.6   # SPEED, m; 1.2 v^2 / a, or it rolls past the goal
      use_velocity_scaled_lookahead_dist: false
      use_rotate_to_heading: true
      rotate_to_heading_min_angle: 0.785    # stop and turn once the target is this far to one side
      allow_reversing: false                # with it, a pivot can pass for the goal
      max_robot_pose_search_dist: 0.5       # SPEED, m; v * 1 s. More can skip to the way back.
    PathHandler:                            # Lyrical only
      plugin: nav2_controller::FeasiblePathHandler
      enforce_path_rotation: true           # hide the path past a pivot until the AGV is there
      minimum_rotation_angle: 0.2
      inversion_xy_tolerance: 0.1
      max_robot_pose_search_dist: 0.5       # SPEED; as above

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      robot_base_frame: base_link
      robot_radius: 0.3                     # ROBOT, m; or a footprint
      rolling_window: true
      width: 4                              # SPEED, whole m; over twice each SPEED distance above
      height: 4                             # SPEED; the same
      resolution: 0.05
      plugins: [obstacle_layer, inflation_layer]
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          topic: scan                       # ROBOT
          expected_update_rate: 0.5         # ROBOT, s without a scan before the controller stops
          data_type: LaserScan
          marking: true
          clearing: true
          max_obstacle_height: 2.0
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.6               # ROBOT, m; more than its radius
        cost_scaling_factor: 3.0            # the controller assumes this value

behavior_server:
  ros__parameters:
    behavior_plugins: [wait, spin, backup]  # ours only wait; Nav2's stock trees need all three

velocity_smoother:
  ros__parameters:
    max_velocity: [0.5, 0.0, 1.0]           # ROBOT; x, y and yaw
    min_velocity: [0.0, 0.0, -1.0]          # ROBOT; never backwards
    max_accel: [0.5, 0.0, 1.0]              # ROBOT
    max_decel: [-0.5, 0.0, -1.0]            # ROBOT

collision_monitor:                          # not started on Humble
  ros__parameters:
    base_frame_id: base_link
    cmd_vel_in_topic: cmd_vel_smoothed
    cmd_vel_out_topic: cmd_vel
    polygons: [ahead]
    ahead:
      type: polygon
      action_type: approach
      footprint_topic: local_costmap/published_footprint
      time_before_collision: 1.5            # SPEED, s; v / (2 a) + 1
    observation_sources: [scan]
    scan:
      type: scan
      topic: scan                           # ROBOT

bt_navigator:
  ros__parameters:
    global_frame: map
    robot_base_frame: base_link
    default_server_timeout: 1000            # ms to acknowledge a goal; a busy computer can miss 200
    default_cancel_timeout: 5000            # SPEED, ms; over the time to brake from top speed
    wait_for_service_timeout: 5000          # ms to find each server at bring-up
