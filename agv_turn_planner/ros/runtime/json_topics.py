"""The topics that hold JSON for a fleet manager. A package in Python can define no message."""

from rclpy.qos import DurabilityPolicy, QoSProfile

STATUS_TOPIC = 'agv_status'
PLACES_TOPIC = 'places'
HOLD_REQUEST, HOLD_RELEASE, HOLD_DONE = 'hold_request', 'hold_release', 'hold_done'  # just a name
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
EVERY_CHANGE = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)  # to subscribe
