"""Runs the real node for minutes on end, on this machine only. `make soak` starts it.

It finds what short tests miss: a rare wrong answer, a race, a leak. Its parts (goals, faults,
signals and follower) have nodes of their own, and each module says when its points hold. It prints
`ok` or `MISS` for each point and `-` for mere information, and exits 1 on a miss.

A miss is printed with its request or trip. Rebuild the roadmaps with `sites.random_sites` and the
run's seed, and reduce the case to an ordinary test, since a race will not come twice.

A busy machine makes the run longer, and is no reason for a miss: the follower's clock waits for
each command, a timeout is short only while it is under test, and speed is only compared between
nodes that take turns. It gives up on a node that is silent for AGV_TEST_PATIENCE seconds (180).
"""
