"""The follower node: a FollowPath server around the control law."""
