"""What a problem may have beyond one vehicle, unit weights and symmetric distances.

Each algorithm in `mlp.methods.catalogue` declares the features that it takes, and any other rules
it out. So a new feature cannot lead an older algorithm into a false proof.

A `Value` is a feature that is a number for each stop or vehicle. Its entry in `STOP_VALUES` or
`VEHICLE_VALUES` brings it to the constructors, `replace`, the problem, the kinds of vehicle, the
seal and stored solutions.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from mlp.errors import NotApplicableError


@dataclass(frozen=True)
class Feature:
    """Something that changes what routes cost, or which routes are allowed."""

    description: str  # Completes the sentence "This algorithm does not take …".


@dataclass(frozen=True)
class Value(Feature):
    """A number for each stop or each vehicle. A problem has it unless all are at the default."""

    keyword: str  # Of the constructors, or the field of `Vehicle`.
    noun: str  # Names one such number in a message.
    default: float
    is_time: bool = False  # The problem holds it × speed, like all its times and costs.
    default_relaxes: bool = False  # At the default, no routes cost more or become infeasible.
    may_be_blank: bool = False  # A stop or vehicle that is given none has the default.


WEIGHT = Value("weights", "node_weight", "weight", default=1)
SERVICE = Value("service times", "service_time", "service time", 0, True, default_relaxes=True)
AVAILABLE = Value(
    "vehicles that leave after time 0", "available", "time available", 0, True, default_relaxes=True
)

_limit = partial(Value, default_relaxes=True, may_be_blank=True)
DEMAND = _limit("demands", "demand", "demand", 0)
TW_EARLY = _limit("windows that open after time 0", "tw_early", "tw_early", 0, True)
TW_LATE = _limit("windows that close", "tw_late", "tw_late", math.inf, True)
PENALTY = Value("optional stops", "penalty", "penalty", math.inf, True, may_be_blank=True)
CAPACITY = _limit("capacities", "capacity", "capacity", math.inf)
SHIFT_END = _limit("shifts that end", "tw_late", "tw_late", math.inf, True)

STOP_VALUES = [WEIGHT, SERVICE, DEMAND, TW_EARLY, TW_LATE, PENALTY]
VEHICLE_VALUES = [AVAILABLE, CAPACITY, SHIFT_END]

FLEET = Feature("more than one vehicle")
OWN_STARTS = Feature("vehicles that do not leave the same start")
DIRECTED = Feature("directed distances, which are not the same both ways")
CLOSED = Feature("closed routes")  # Each vehicle returns to its start, and the return counts.
ENDS = Feature("other ends than those of closed routes")
SKILLS = Feature("skills")  # Some vehicle may not serve some stop.
DISTANCE_COST = Feature("a cost on distance")

TIME_LIMITS = frozenset({TW_EARLY, TW_LATE, SHIFT_END})
LIMITS = TIME_LIMITS | {DEMAND, CAPACITY, SKILLS}
DAMAGE = Feature("a damaged network")  # Customers wait for every repair on their way to a source.


def describe(features: Iterable[Feature]) -> str:
    """Name the features in a message."""
    return " or ".join(sorted(feature.description for feature in features))


def refuse_features(features: Iterable[Feature], name: str, advice: str = '; use "auto"') -> None:
    """Refuse the features, if there are any, on behalf of the algorithm called `name`."""
    if described := describe(features):
        raise NotApplicableError(f"{name} does not take {described}{advice}")
