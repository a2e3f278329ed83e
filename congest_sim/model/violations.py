"""The rules of the model, as the errors that both back ends raise when one is broken."""

from dataclasses import dataclass

from ..errors import RunError
from .message import FieldFormat, MessageFormat


class ModelViolation(RunError):
    """A program, or the code that composes programs, broke a rule of the model."""


class Disagreement(ModelViolation):
    """The composing code asked for a value that is not the same at all nodes."""


class RoundLimitReached(RunError):
    """The nodes were still busy when the run had to stop."""


class ProgramError(RunError):
    """A node's program raised an exception."""


@dataclass(frozen=True)
class Place:
    """A round of the whole run, a node's label and the program that it was running."""

    round: int
    node: object
    program: str

    def __str__(self) -> str:
        return f"round {self.round}: node {self.node}"

    def oversized(
        self, to: object, wire: MessageFormat, bandwidth: int, reserved: int
    ) -> ModelViolation:
        parts = [f"{field.name} {field.bits}" for field in wire.fields] + [f"tag {wire.tag_bits}"]
        if reserved:
            parts.append(f"termination detection {reserved}")
        return ModelViolation(
            f"{self} sent {wire.bits + reserved} bits to {to}, over the limit of {bandwidth} "
            f"({wire.message.__name__}: {', '.join(parts)}). Send less, or set model.bandwidth."
        )

    def second_message(self, to: object, port: int) -> ModelViolation:
        return ModelViolation(
            f"{self} sent a second message to {to} on port {port} in {self.program}. An edge "
            "carries one message each way per round: queue the other for the next round."
        )

    def bad_port(self, port: object, degree: int) -> ModelViolation:
        ports = f"Its ports are 0 to {degree - 1}" if degree else "It has no ports"
        return ModelViolation(
            f"{self} used port {port!r} in {self.program}. {ports}; a port is not a node id."
        )

    def bad_value(self, wire: MessageFormat, field: FieldFormat, value: object) -> ModelViolation:
        return ModelViolation(
            f"{self} put {value!r} in {wire.message.__name__}.{field.name}, whose {field.bits} "
            f"bits hold the integers {field.low} to {field.high}. Send a value in that range, or "
            "declare a wider field."
        )

    def undeclared(self, message: object) -> ModelViolation:
        return ModelViolation(
            f"{self} sent a {type(message).__name__}, which {self.program} does not declare. List "
            "each Message class in on_round's annotation, as in `inbox: Inbox[Wave | Echo]`."
        )

    def bad_timer(self, wanted: object, now: int) -> ModelViolation:
        return ModelViolation(
            f"{self} asked in round {now} of {self.program} to be woken in round {wanted!r}. "
            "Give wake_at a later round, such as node.round + 1."
        )

    def overrun(self, length: int) -> ModelViolation:
        return ModelViolation(
            f"{self} still had mail or a timer due after the {length} rounds declared for "
            f"{self.program}. Declare more rounds, or none, to have the end detected."
        )

    def round_limit(self) -> RoundLimitReached:
        return RoundLimitReached(
            f"{self} was still busy in {self.program} at the round limit. Make sure that the "
            "nodes stop sending and waking, or raise model.round_limit."
        )

    def crashed(self, error: BaseException) -> ProgramError:
        return ProgramError(f"{self} raised {type(error).__name__} in {self.program}: {error}")
