# The planner's parameters in the demo. The rest keep their defaults.
/**:
  ros__parameters:
    use_goal_pose: false         # the simulated AGV takes the clicks, as bt_navigator would
    odom_timeout: 0.01           # s; less than one step, so no answer comes from an earlier pose
    planning_time_limit: 60.0    # s of real time, which a busy computer must not run into
