"""The follower's control law, and a simulated base to try it on. Nothing here needs ROS."""
