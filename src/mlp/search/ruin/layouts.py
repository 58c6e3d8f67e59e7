"""Turn a problem into the `Layout` that the kernels search."""

import math

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers, as_floats
from mlp.core.problem import NOWHERE, Problem
from mlp.search.rounding import loosened
from mlp.search.ruin.chains import VISIT, Layout


def visits_to(problem: Problem, stops: Ints) -> Numbers:
    """Return what is given of these stops."""
    visits = np.zeros(len(stops), VISIT)
    visits["site"], visits["demand"] = stops, problem.demand[stops]
    visits["weight"], visits["service"] = problem.weight[stops], problem.service[stops]
    visits["early"] = problem.tw_early[stops]
    visits["late"] = loosened(problem, problem.tw_late[stops])
    required = np.isinf(problem.penalty[stops])
    visits["penalty"] = np.where(required, 0.0, problem.penalty[stops])
    # Weight counts first, and then the number of stops.
    lightest = problem.weight.min(where=problem.weight > 0, initial=problem.weight.max() or 1.0)
    visits["need"] = required * (visits["weight"] + lightest / (problem.stop_count + 1))
    return visits


def layout_of(
    problem: Problem, stops: Numbers, vehicles: Ints, table: Floats, depots: tuple[Ints, Ints]
) -> Layout:
    """Lay out visits to stops for these vehicles, any of which may serve any stop.

    The visits' sites and `depots`, the vehicles' starts and ends, are rows of `table`.
    """
    starts, ends = depots
    travel = np.pad(table, (0, 1))  # One more site, at no distance, ends the open routes.
    no_way = math.inf
    if (forbidden := np.isinf(travel)).any():
        no_way = travel[forbidden] = 2 * travel.max(where=~forbidden, initial=0.0) + 1
    travel_back = travel if np.array_equal(travel, travel.T) else as_floats(travel.T)

    is_open = problem.end[vehicles] == NOWHERE
    leaving, arriving = np.zeros((2, len(vehicles)), VISIT)
    leaving["site"], leaving["early"] = starts, problem.available[vehicles]
    arriving["site"] = np.where(is_open, len(table), ends)
    arriving["weight"] = np.where(is_open, 0.0, problem.return_weight)
    arriving["late"] = loosened(problem, problem.shift_end[vehicles])
    visits = np.zeros(len(stops) + 2 * len(vehicles), VISIT)
    visits[: len(stops)] = stops
    visits[len(stops) :: 2], visits[len(stops) + 1 :: 2] = leaving, arriving

    capacity = as_floats(loosened(problem, problem.capacity[vehicles]))
    may_serve = np.ones((len(stops), len(vehicles)), bool)
    cost = float(problem.distance_cost)
    return Layout(travel, travel_back, no_way, visits, capacity, may_serve, len(stops), cost)


def whole_layout(problem: Problem, vehicles: Ints) -> Layout:
    """Lay out every stop on `problem.matrix`. Stop i is the problem's site i + 1."""
    depots = problem.start[vehicles], problem.end[vehicles]
    layout = layout_of(problem, visits_to(problem, problem.stops), vehicles, problem.matrix, depots)
    if (skills := problem.skills) is not None:
        layout.may_serve[:] = skills.suffice[np.ix_(skills.held[vehicles], problem.stops)].T
    return layout
