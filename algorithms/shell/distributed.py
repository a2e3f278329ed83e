"""The algorithm `shell`."""

from congest_sim import Given, Network, Options, Output

from .congest import CongestSteps
from .facilities import FacilitySteps
from .phases import shell_decomposition


def shell(net: Network, given: Given, options: Options) -> Output:
    """Shell decomposition in the CONGEST model.

    Before: each node knows its own part of the demands. After: it knows which of its edges are in
    the forest, and all know the lower bound. There are O(log(nW)/ε) phases. Each takes Õ(√n + D)
    rounds, plus those of Bellman-Ford and of evaluating f.
    """
    steps = (FacilitySteps if given.kind == "fpc" else CongestSteps)(net, given, options)
    certificate = shell_decomposition(steps, options, steps.show_phase)
    return Output(
        edges=steps.solution,
        facilities=steps.facilities,
        lower_bound=certificate.lower_bound,
        guarantee=2 + options.epsilon,
        phases=certificate.phases,
    )
