# The parameters of the demo's three nodes. The rest keep their defaults.
/**:
  ros__parameters:
    # The vehicle, for the planner, the follower and the simulated base.
    max_speed: 1.5                  # m/s
    max_acceleration: 0.5           # m/s²
    max_reverse_speed: 0.5          # m/s
    max_rotation_speed: 1.0         # rad/s
    max_rotation_acceleration: 1.0  # rad/s²
    curve_tolerance: 0.05           # m
    command_delay: 0.1              # s

    # The simulated AGV.
    position_noise: 0.01            # m
    yaw_noise: 0.0087               # rad, which is half a degree
    own_follower: false             # the follower is a process of its own, as on a robot

    # The planner.
    use_goal_pose: false            # the simulated AGV takes the clicks, as bt_navigator would
    planning_time_limit: 60.0       # s of real time, which a busy computer must not run into
