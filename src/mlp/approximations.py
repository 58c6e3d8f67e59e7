"""The papers' two algorithms, with the options that `solve` does not offer."""

from functools import partial

from mlp.approx.strolls import VARIANTS, ArcherBlasiak
from mlp.core.driver import Clock
from mlp.envelopes import Envelope
from mlp.errors import InputError, check_choice
from mlp.instance import Instance
from mlp.methods import catalogue
from mlp.methods.approximating import approximate, archer_blasiak_method, post_swamy_method
from mlp.methods.run import Run
from mlp.model.dispatch import Dispatch
from mlp.model.numbers import to_count, to_number
from mlp.solution import Solution
from mlp.solver import carry_out
from mlp.vehicle import Vehicles


def archer_blasiak(
    instance: Instance,
    *,
    variant: str = "derandomized",
    envelope: Envelope | None = None,
    closed: bool = False,
    seed: int = 0,
) -> Solution:
    """Route one vehicle within ρ(1/3) = 3.034 of the optimum, on a tree or at small treewidth.

    The algorithm is from Archer and Blasiak, "Improved Approximation Algorithms for the Minimum
    Latency Problem via Prize-Collecting Strolls". The route is the paper's, unpolished.

    Parameters
    ----------
    variant
        ``"derandomized"``; ``"greedy"``, with ratio ρ(1/2) = 3.181; or ``"randomized"`` or
        ``"oblivious"``, whose ratio holds only in expectation, so that `guarantee` is None.
    envelope
        An envelope of strolls of this instance. From a β-approximate oracle, on any symmetric
        input, it gives the ratio 3.034·β.
    """
    check_choice(variant, VARIANTS, "variant")
    run = Run(Dispatch(instance, 1, closed), Clock(), seed=to_count(seed, "seed"))
    if envelope is None:
        return carry_out(run, "archer-blasiak", partial(archer_blasiak_method, variant=variant))
    if not isinstance(envelope, Envelope) or envelope._instance is not instance:
        raise InputError("envelope must come from mlp.envelope, on this same instance")
    if envelope.kind != "stroll":
        raise InputError(
            "Archer and Blasiak's algorithm needs an envelope of strolls, not of trees"
        )
    catalogue.approximations.archer_blasiak.require(run.problem)
    algorithm = ArcherBlasiak(run.problem, envelope._source.oracle, variant, seed, envelope._search)
    return carry_out(run, "archer-blasiak", partial(approximate, algorithm=algorithm))


def post_swamy(
    instance: Instance,
    *,
    vehicles: Vehicles = 1,
    closed: bool = False,
    epsilon: float | None = None,
) -> Solution:
    """Route vehicles from one start within ρ(1) = 3.591 of the optimum (one), or 7.183 (more).

    The algorithm is from Post and Swamy, "Linear Programming-based Approximation Algorithms for
    Multi-Vehicle Minimum Latency Problems", with IterPCA. The routes are the paper's, unpolished.

    Parameters
    ----------
    epsilon
        Several vehicles take the stops within radii that grow by 1 + ε, which multiplies the
        ratio. 0 takes every prefix, as the paper does: the default up to 200 stops, then 0.1.
    """
    epsilon = None if epsilon is None else to_number(epsilon, "epsilon")
    run = Run(Dispatch(instance, vehicles, closed), Clock())
    return carry_out(run, "post-swamy", partial(post_swamy_method, epsilon=epsilon))
