"""How the stages' nodes reach each other: over topics, or within one process by reference."""

from collections import defaultdict, deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .ros import BETWEEN_STAGES, RESULTS, make, message_type

if TYPE_CHECKING:
    from .stage_node import StageNode


class Bus:
    """Carries the classes of `messages.stages`."""

    def __init__(self, direct: bool) -> None:
        self.direct = direct
        self._listeners: dict[type, list[Callable[[Any], None]]] = defaultdict(list)
        self._waiting: deque[Any] = deque()

    def sender(self, node: "StageNode", kind: Any) -> Callable[[Any], None]:
        """A function that sends one kind of item."""
        publisher = node.create_publisher(message_type(kind.TYPE), kind.TOPIC, _qos(kind))
        direct = self._is_direct(kind)

        def send(item: Any) -> None:
            if direct:
                self._waiting.append(item)
            if not direct or publisher.get_subscription_count():
                publisher.publish(item.write(make, node.scene))

        return send

    def listen(self, node: "StageNode", kind: Any, callback: Callable[[Any], None]) -> None:
        """Have every item of one kind handed to `callback`."""
        if self._is_direct(kind):
            self._listeners[kind].append(node.guarded(callback))
        else:
            read = node.guarded(lambda message: callback(kind.read(message, node.scene)))
            node.create_subscription(message_type(kind.TYPE), kind.TOPIC, read, _qos(kind))

    def _is_direct(self, kind: Any) -> bool:
        return self.direct and not _is_per_camera(kind)

    def deliver(self) -> None:
        """Hand over what was sent within this process."""
        while self._waiting:
            item = self._waiting.popleft()
            for callback in self._listeners[type(item)]:
                callback(item)


def _is_per_camera(kind: Any) -> bool:
    """Such items come from several processes at once, so they go by topic, in a long queue."""
    return getattr(kind, "PER_CAMERA", False)


def _qos(kind: Any) -> Any:
    return RESULTS if _is_per_camera(kind) else BETWEEN_STAGES
