"""Where the AGV's pose comes from: odometry and TF, to a pose that can be trusted."""
