"""Building blocks. Each takes a Network, runs stages on it and returns what the nodes now know."""

from .bellman_ford import BellmanFord
from .bfs import Bfs, PipelinedBfs
from .boruvka import boruvka, edge_names
from .convergecast import aggregate_all, aggregate_trees, anywhere, count, spread
from .equality import fingerprints, shared_seed
from .exchange import exchange
from .leader import ElectLeader, Forest, Tree, elect_leader
from .partwise import Parts, aggregate, join, parts_from_labels
from .pipeline import aggregate_disjoint, broadcast, downcast, upcast
from .root_paths import select_root_paths
from .termination import DetectTermination

__all__ = [
    "BellmanFord",
    "Bfs",
    "DetectTermination",
    "ElectLeader",
    "Forest",
    "Parts",
    "PipelinedBfs",
    "Tree",
    "aggregate",
    "aggregate_all",
    "aggregate_disjoint",
    "aggregate_trees",
    "anywhere",
    "boruvka",
    "broadcast",
    "count",
    "downcast",
    "edge_names",
    "elect_leader",
    "exchange",
    "fingerprints",
    "join",
    "parts_from_labels",
    "select_root_paths",
    "shared_seed",
    "spread",
    "upcast",
]
