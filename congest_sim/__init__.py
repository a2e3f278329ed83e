"""A round-level simulator for the CONGEST model. The names in `__all__` are the public API."""

from .engine.local import Local, Table, where
from .engine.network import Network
from .engine.stage import Stage
from .engine.settings import Observer, Settings
from .errors import InputError, RunError
from .graphs import Graph
from .model.coins import mix
from .model.containers import Combine, Heap, PerPort, Queue, per_port
from .model.message import Bits, Count, Distance, Hops, Message, NodeId, Weight, bits_for
from .model.node import INFINITY, NO_PORT, NOBODY, Inbox, Node
from .model.program import Program
from .model.violations import ModelViolation
from .version import VERSION as __version__
