"""Publishers and subscriptions for serialised messages."""

import importlib.util
import time
from collections.abc import Callable
from fnmatch import fnmatch
from typing import Any

from .process import require

MAX_LISTED_TOPICS = 10


def message_class(name: str) -> Any:
    package, kind, message = name.split("/")
    return getattr(require(f"{package}.{kind}"), message)


def has_tf(node: Any) -> bool:
    """Says so if not. ROS's wheels come without it."""
    if importlib.util.find_spec("tf2_msgs") is None:
        node.get_logger().warning("tf2_msgs is not installed, so TF is neither read nor published.")
        return False
    return True


def quality(depth: int, is_reliable: bool, is_latched: bool) -> Any:
    qos = require("rclpy.qos")
    reliability, durability = qos.ReliabilityPolicy, qos.DurabilityPolicy
    return qos.QoSProfile(
        depth=depth,
        reliability=reliability.RELIABLE if is_reliable else reliability.BEST_EFFORT,
        durability=durability.TRANSIENT_LOCAL if is_latched else durability.VOLATILE,
    )


def advertise(node: Any, topic: str, kind: str, depth: int, is_latched: bool = False) -> Any:
    """Reliably, which suits every subscriber."""
    return node.create_publisher(message_class(kind), topic, quality(depth, True, is_latched))


class Follower:
    """Subscribes once a topic has publishers, with their type and the best quality they all offer.

    Large messages are often lost by a subscription that is less reliable than its publisher.
    """

    def __init__(
        self,
        node: Any,
        topic: str,
        kinds: list[str],
        depth: int,
        receive: Callable[[str, bytes], None],
    ) -> None:
        """`topic` has been resolved. `kinds` may have wildcards."""
        self.topic = topic
        self._node = node
        self._kinds = kinds
        self._depth = depth
        self._receive = receive
        self._publishers: list[Any] = []
        self._terms: tuple[str, bool, bool] | None = None
        self._subscription: Any = None
        self._heard_at = time.monotonic()

    def poll(self) -> None:
        self._publishers = self._node.get_publishers_info_by_topic(self.topic)
        fitting = [one for one in self._publishers if self._takes(one.topic_type)]
        if not fitting:
            return
        kind = min(one.topic_type for one in fitting)
        offers = [one.qos_profile for one in fitting if one.topic_type == kind]
        is_reliable = all(offer.reliability.name == "RELIABLE" for offer in offers)
        is_latched = all(offer.durability.name == "TRANSIENT_LOCAL" for offer in offers)
        if (kind, is_reliable, is_latched) == self._terms:
            return
        self._terms = kind, is_reliable, is_latched
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)

        def receive(message: bytes) -> None:
            self._heard_at = time.monotonic()
            self._receive(kind, message)

        self._subscription = self._node.create_subscription(
            message_class(kind),
            self.topic,
            receive,
            quality(self._depth, is_reliable, is_latched),
            raw=True,
        )

    def silent_seconds(self) -> float:
        return time.monotonic() - self._heard_at

    def is_best_effort(self) -> bool:
        return self._terms is not None and not self._terms[1]

    def why_silent(self) -> str:
        if any(self._takes(one.topic_type) for one in self._publishers):
            return "It has a publisher."
        if self._publishers:
            return f"It carries {self._publishers[0].topic_type}, but must be {self._kinds[0]}."
        topics = self._node.get_topic_names_and_types()
        others = [
            name
            for name, kinds in sorted(topics)
            if name != self.topic and any(map(self._takes, kinds)) and not self._is_own(name)
        ]
        listed = ", ".join(others[:MAX_LISTED_TOPICS]) or "none"
        return f"It has no publisher. Topics that would fit: {listed}."

    def _takes(self, kind: str) -> bool:
        return any(fnmatch(kind, pattern) for pattern in self._kinds)

    def _is_own(self, topic: str) -> bool:
        publishers = self._node.get_publishers_info_by_topic(topic)
        return all(one.node_name == self._node.get_name() for one in publishers)
