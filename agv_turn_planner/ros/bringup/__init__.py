"""What the launch files decide. It imports nothing of ROS, so it is tested without a launch."""
