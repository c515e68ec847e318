"""Markers are drawn only for subscribers, and a late one still gets the latest."""

import pytest
from marker_reading import by_namespace
from ros_client import Client
from ros_harness import LATCHED
from visualization_msgs.msg import MarkerArray

from agv_turn_planner.ros.markers.marker_publisher import MarkerPublisher
from agv_turn_planner.ros.markers.marker_shapes import Layer


class Stage:
    def __init__(self, client):
        self.client, self.drawn = client, []
        self.publisher = MarkerPublisher(client.node, 'markers', repeats=False)

    def draw(self, text):
        def picture():
            self.drawn.append(text)
            return [Layer('map', 'words', 0.0, 1.0).text(text, 1.0, (1.0, 1.0, 1.0), 0, (0, 0))]

        self.publisher.draw(picture)
        self.publisher.update()

    def until(self, condition):
        self.client.until(lambda: self.publisher.update() or condition())

    def first_seen_by_a_new_subscriber(self):
        arrays, node = [], self.client.node
        subscription = node.create_subscription(MarkerArray, 'markers', arrays.append, LATCHED)
        self.until(lambda: arrays)
        node.destroy_subscription(subscription)
        self.until(lambda: not self.publisher.has_subscribers)
        return by_namespace(arrays[0])['words'][0].text


@pytest.fixture
def stage(ros):
    client = Client('marker_publisher')
    yield Stage(client)
    client.close()


def test_nothing_is_drawn_until_someone_subscribes_and_then_only_the_latest(stage):
    stage.draw('first')
    stage.draw('second')
    assert stage.drawn == []
    assert stage.first_seen_by_a_new_subscriber() == 'second'
    assert stage.first_seen_by_a_new_subscriber() == 'second'
    assert stage.drawn == ['second']


def test_a_late_subscriber_never_gets_the_picture_that_an_earlier_one_left(stage):
    stage.draw('first')
    assert stage.first_seen_by_a_new_subscriber() == 'first'
    stage.draw('second')
    assert stage.first_seen_by_a_new_subscriber() == 'second'
