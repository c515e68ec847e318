"""A base to try the follower on, and how its trips are judged."""
