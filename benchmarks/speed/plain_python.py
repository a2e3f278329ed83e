"""The workloads as one would write them without a simulator: dict loops, and SimPy processes.

A loop calls `watch(round, mail)` with each round's mail, as {receiver: [(sender, value)]}.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable
from math import inf
from typing import Any

import simpy

from .workloads import DENSE_MASK, DENSE_ROUNDS

Adjacency = dict[int, dict[int, int]]
Letters = list[tuple[int, int]]
Mail = dict[int, Letters]
Watch = Callable[[int, Mail], None]


def flood(around: Adjacency, watch: Watch) -> None:
    depth, round = {0: 0}, 0
    mail: Mail = {other: [(0, 0)] for other in around[0]}
    while mail:
        watch(round, mail)
        round, inboxes, mail = round + 1, mail, defaultdict(list)
        for node, inbox in inboxes.items():
            if node not in depth:
                parent, hops = min(inbox)
                depth[node] = hops + 1
                for other in around[node]:
                    if other != parent:
                        mail[other].append((node, hops + 1))


def relax(around: Adjacency, watch: Watch) -> None:
    distance, round = dict.fromkeys(around, inf) | {0: 0}, 0
    mail: Any = {other: [(0, 0)] for other in around[0]}
    while mail:
        watch(round, mail)
        round, inboxes, mail = round + 1, mail, defaultdict(list)
        for node, inbox in inboxes.items():
            best, weights = distance[node], around[node]
            for sender, estimate in inbox:
                if estimate + weights[sender] < best:
                    best = estimate + weights[sender]
            if best < distance[node]:
                distance[node] = best
                for other in weights:
                    mail[other].append((node, best))


def dense(around: Adjacency, watch: Watch) -> None:
    mail = {node: [(other, other & DENSE_MASK) for other in around[node]] for node in around}
    for round in range(1, DENSE_ROUNDS + 1):
        watch(round - 1, mail)
        inboxes, mail = mail, defaultdict(list)
        for node, inbox in inboxes.items():
            total = 0
            for _, value in inbox:
                total += value
            if round < DENSE_ROUNDS:
                for other in around[node]:
                    mail[other].append((node, total & DENSE_MASK))


DICT_LOOPS = {"flood": flood, "relax": relax, "dense": dense}


def with_simpy(rule: str, around: Adjacency, watch: Watch, ticking: bool) -> None:
    """A process per node, which wakes in every round if `ticking`, and otherwise only for mail."""
    env = simpy.Environment()
    mail: dict[int, Mail] = defaultdict(lambda: defaultdict(list))  # by the round that reads it
    bells = {node: simpy.Store(env) for node in around}
    state: dict[int, Any] = {}

    def send(node: int, value: int, to: Iterable[int]) -> None:
        for other in to:
            inbox = mail[env.now + 1][other]
            if not inbox and not ticking:
                bells[other].put(env.now + 1)
            inbox.append((node, value))

    def handle(node: int, inbox: Letters) -> None:
        if rule == "dense":
            if env.now < DENSE_ROUNDS:
                send(node, sum(value for _, value in inbox) & DENSE_MASK, around[node])
        elif rule == "relax":
            best = min(estimate + around[node][sender] for sender, estimate in inbox)
            if best < state.get(node, inf):
                state[node] = best
                send(node, best, around[node])
        elif node not in state:
            state[node], hops = min(inbox)
            send(node, hops + 1, (other for other in around[node] if other != state[node]))

    def process(node: int) -> Generator[simpy.Event, Any, None]:
        if rule == "dense" or node == 0:
            state[node] = 0
            send(node, node & DENSE_MASK, around[node])
        while True:
            due = env.now + 1 if ticking else (yield bells[node].get())
            yield env.timeout(due - env.now)
            if inbox := mail[env.now].get(node):
                handle(node, inbox)

    for node in around:
        env.process(process(node))
    round = 0
    while True:
        env.run(until=round + 0.5)
        mail.pop(round, None)
        if not mail[round + 1]:
            return
        watch(round, mail[round + 1])
        round += 1
