"""The steps of the shell decomposition as node programs."""

from congest_sim import (
    INFINITY,
    NO_PORT,
    NOBODY,
    Given,
    Network,
    Options,
    Output,
    bits_for,
    where,
)

from ..primitives import BellmanFord, Parts, aggregate_all, anywhere, boruvka, count, edge_names
from ..primitives import elect_leader, exchange, join, select_root_paths
from ..primitives.exchange import children_of
from .evaluators import EVALUATORS
from .phases import shell_decomposition


class CongestSteps:
    """See `phases.Steps`. Every attribute is held by the nodes, each its own share.

    On ports: `reduced_cost`; `tight` (H) and `solution` (F); `outside`, the edges not yet known to
    lie within a moat. At nodes: `moat`, a label; `active`; and `parent`, the next port on the way
    to the moat's active component of F, whose own nodes have none.
    """

    def __init__(self, net: Network, given: Given, options: Options) -> None:
        self.net, self.given, self.options = net, given, options

    def setup(self) -> tuple[int, int]:
        net = self.net
        with net.step("setup"):
            self.tree = elect_leader(net)
            self.edge_name = edge_names(net)
            positive = where(net.weights > 0, net.weights, net.max_weight).min(net.max_weight)
            return aggregate_all(net, self.tree, positive, min, net.max_weight), net.max_weight

    def begin(self, scale: int) -> int:
        net = self.net
        with net.step("setup"):
            self.evaluator = EVALUATORS[self.given.kind](net, self.tree, self.given, self.options)
            self.active = self.evaluator.terminals()
            self.parts = Parts.singletons(net, self.active)
            self.moat = self.parts.label
            self.parent = net.everywhere(NO_PORT)
            self.reduced_cost = net.weights * scale
            self.tight = self.solution = net.everywhere(False, per_port=True)
            self.outside = ~self.tight
            return count(net, self.tree, self.active)

    def sssp(self, radius: int, precision: int) -> None:
        net = self.net
        net.next_phase()
        with net.step("sssp"):
            forest = net.run(
                BellmanFord,
                source=where(self.active, self.moat, NOBODY),
                cost=self.reduced_cost,
                usable=self.outside,
                glued=self.tight,
                radius=radius,
                distance_bits=bits_for(radius),
                precision=precision,
            )
            self.tight = self.tight | (net.ports == forest.parent) | children_of(net, forest.parent)
        self.parent = where(forest.parent == NO_PORT, self.parent, forest.parent)
        self.active = forest.distance != INFINITY
        self.moat = where(self.active, forest.source, self.moat)
        self.growth = (radius - forest.distance).at_least(0)

    def reduce(self, radius: int) -> None:
        with self.net.step("reduce"):
            senders = self.outside & (self.growth > 0)
            neighbours_growth = exchange(self.net, self.growth, radius, senders, silence=0)
        self.gap = self.reduced_cost - self.growth - neighbours_growth
        self.reduced_cost = self.gap.at_least(0)

    def candidates(self) -> bool:
        net = self.net
        with net.step("candidates"):
            other = exchange(net, self.moat, net.n, self.outside & self.active)
            both_active = self.active & (other != NOBODY)
            self.outside = self.outside & ~(both_active & (other == self.moat))
            self.candidate = self.outside & both_active & (self.gap <= 0)
            return anywhere(net, self.tree, self.candidate.any())

    def mst(self, radius: int) -> None:
        net, tree = self.net, self.tree
        with net.step("mst"):
            trees = join(net, tree, self.parts, self.tight & ~self.parts.edges)
            path_length = 2 * radius + self.gap  # d(u) + c′(u, v) + d(v)
            self.parts = boruvka(
                net, tree, trees, self.candidate, path_length, 2 * radius, self.edge_name
            )
        self.merges = self.parts.edges & ~self.tight
        self.tight, self.moat = self.parts.edges, self.parts.label

    def root_paths(self) -> None:
        with self.net.step("root-paths"):
            paths = select_root_paths(self.net, self.tree, self.parent, self.merges.any())
        self.solution = self.solution | self.merges | paths.edges
        self.parent = where(paths.nodes, NO_PORT, self.parent)

    def evaluate(self) -> int:
        net = self.net
        with net.step("evaluate"):
            self.active = self.evaluator.active(self.parts)
            return count(net, self.tree, self.active & (self.moat == net.ids))


def shell(net: Network, given: Given, options: Options) -> Output:
    """Shell decomposition in the CONGEST model.

    Before: each node knows its own part of the demands. After: it knows which of its edges are in
    the forest, and all know the lower bound. There are O(log(nW)/ε) phases. Each takes Õ(√n + D)
    rounds, plus those of Bellman-Ford and of evaluating f.
    """
    steps = CongestSteps(net, given, options)
    certificate = shell_decomposition(steps, options)
    return Output(
        edges=steps.solution,
        lower_bound=certificate.lower_bound,
        guarantee=2 + options.epsilon,
        phases=certificate.phases,
    )
