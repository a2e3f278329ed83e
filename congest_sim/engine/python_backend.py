"""The `python` back end: runs a program as it stands. This is the reference for all the rules."""

import heapq
from operator import itemgetter
from typing import Any, NoReturn

import numpy as np

from ..errors import RunError
from ..model.coins import MIX_BITS, mix
from ..model.message import Message
from ..model.node import Inbox, Node
from ..model.violations import Place
from .python_state import collect_state, create_programs
from .stage import Outcome, Plan
from .wiring import Wiring

_INTEGERS = (int, np.integer, np.bool_)
_BY_PORT = itemgetter(0)


class PythonBackend:
    """Runs stages on one wiring, whose arrays it keeps as lists, which Python indexes faster."""

    def __init__(self, wiring: Wiring) -> None:
        self.ids: list[int] = wiring.ids.tolist()
        self.first: list[int] = wiring.first.tolist()
        self.target: list[int] = wiring.target.tolist()
        self.back: list[int] = wiring.back.tolist()
        self.weight: list[int] = wiring.weight.tolist()

    def run(self, plan: Plan) -> Outcome:
        execution = Execution(self, plan)
        execution.start()
        while execution.step():
            plan.progress(execution.round, sum(execution.sent))
        return execution.outcome()


class Execution:
    """One stage, round by round. Only nodes with mail or a timer are woken."""

    def __init__(self, wires: PythonBackend, plan: Plan) -> None:
        self.wires = wires
        self.plan = plan
        self.programs = create_programs(plan)
        self.round = 0
        self.mail: dict[int, Inbox[Any]] = {}  # position -> what it reads in the next round
        self.timers: list[tuple[int, int]] = []  # a heap of (round, position)
        self.halted: dict[int, int] = {}  # position -> round
        self.sent = [0] * len(plan.formats)
        self.digest = 0
        self.node = _Node(self)

    def start(self) -> None:
        """Run round 0."""
        for position, program in enumerate(self.programs):
            self.node._activate(position, program.start)

    def step(self) -> bool:
        """Run the next round in which anything happens. False if there is none."""
        if not self.mail and not self.timers:
            return False
        self._observe()
        due = self.round + 1 if self.mail else self.timers[0][0]
        if due > self.plan.last_round:
            raise self.plan.out_of_time(next(iter(self.mail)) if self.mail else self.timers[0][1])
        self.round = due
        inboxes, self.mail = self.mail, {}
        while self.timers and self.timers[0][0] == due:
            inboxes.setdefault(heapq.heappop(self.timers)[1], Inbox())
        for position, inbox in inboxes.items():
            if position not in self.halted:
                inbox.sort(key=_BY_PORT)
                self.node._activate(position, self.programs[position].on_round, inbox)
        return True

    def outcome(self) -> Outcome:
        together = sum(round == self.round for round in self.halted.values())
        state = collect_state(self.plan, self.programs)
        return Outcome(self.round, self.sent, self.digest % (1 << MIX_BITS), together, state)

    def _observe(self) -> None:
        """Add the messages in flight to the digest and to the load of their edges."""
        plan, wires = self.plan, self.wires
        if not plan.digest and plan.load is None:
            return
        formats = {wire.message: wire for wire in plan.formats}
        for position, inbox in self.mail.items():
            for port, message in inbox:
                wire, arc = formats[type(message)], wires.first[position] + port
                if plan.load is not None:
                    plan.load[arc] += wire.bits
                if plan.digest:
                    code = mix(plan.rounds_before + self.round, wires.ids[wires.target[arc]])
                    for value in (wires.ids[position], wire.tag, *message):
                        code = mix(code, value)
                    self.digest += code


class _Node(Node):
    """The view of whichever node is being run."""

    __slots__ = ("_degree", "_draws", "_fault", "_first", "_position", "_rules", "_run", "_used")

    def __init__(self, run: Execution) -> None:
        self._run = run
        self._used: set[int] = set()
        self._fault: RunError | None = None
        self._rules = {
            wire.message: (wire.tag, run.plan.fits(wire), wire.fields) for wire in run.plan.formats
        }

    def _activate(self, position: int, handler: Any, *inbox: Inbox[Any]) -> None:
        first = self._run.wires.first
        self._position = position
        self._first = first[position]
        self._degree = first[position + 1] - self._first
        self._draws = 0
        self._used.clear()
        try:
            handler(self, *inbox)
        except Exception as error:
            if self._fault is None:
                raise self._place().crashed(error) from error
        if self._fault is not None:  # even if the program caught it
            raise self._fault

    def _place(self) -> Place:
        return self._run.plan.place(self._run.round, self._position)

    def _fail(self, fault: RunError) -> NoReturn:
        self._fault = self._fault or fault
        raise fault

    @property
    def id(self) -> int:
        return self._run.wires.ids[self._position]

    @property
    def n(self) -> int:
        return self._run.plan.wiring.graph.n

    @property
    def max_weight(self) -> int:
        return self._run.plan.wiring.graph.max_weight

    @property
    def degree(self) -> int:
        return self._degree

    @property
    def round(self) -> int:
        return self._run.round

    def _arc(self, port: int) -> int:
        if not (isinstance(port, _INTEGERS) and 0 <= port < self._degree):
            self._fail(self._place().bad_port(port, self._degree))
        return self._first + port

    def weight(self, port: int) -> int:
        return self._run.wires.weight[self._arc(port)]

    def send(self, port: int, message: Message) -> None:
        run, arc = self._run, self._arc(port)
        if (rule := self._rules.get(type(message))) is None:
            self._fail(self._place().undeclared(message))
        tag, fits, fields = rule
        if port in self._used:
            to = run.plan.wiring.neighbour_label(self._position, port)
            self._fail(self._place().second_message(to, port))
        if not fits:
            self._fail(run.plan.oversized(run.round, self._position, port, tag))
        values: Any = message
        for field, value in zip(fields, values, strict=True):
            if type(value) not in (int, bool) or not field.low <= value <= field.high:
                message = self._plain(message, tag)
                break
        self._used.add(port)
        run.sent[tag] += 1
        target = run.wires.target[arc]
        if (inbox := run.mail.get(target)) is None:
            inbox = run.mail[target] = Inbox()
        inbox.append((run.wires.back[arc], message))

    def _plain(self, message: Any, tag: int) -> Any:
        """The message with built-in integers only, so that nothing else travels with them."""
        wire = self._run.plan.formats[tag]
        for field, value in zip(wire.fields, message, strict=True):
            if not (isinstance(value, _INTEGERS) and field.low <= value <= field.high):
                self._fail(self._place().bad_value(wire, field, value))
        return message._make(map(int, message))

    def wake_at(self, round: int) -> None:
        run = self._run
        if not (isinstance(round, _INTEGERS) and round > run.round):
            self._fail(self._place().bad_timer(round, run.round))
        heapq.heappush(run.timers, (int(round), self._position))

    def halt(self) -> None:
        self._run.halted[self._position] = self._run.round

    def random(self, below: int) -> int:
        if not 1 <= below <= 1 << MIX_BITS:
            raise ValueError("node.random needs a bound from 1 to 2**62")
        self._draws += 1
        return mix(mix(mix(self._run.plan.seed, self.id), self.round), self._draws) % below
