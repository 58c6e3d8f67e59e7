"""The school-bus question, from an `Instance` to labelled routes."""

from collections.abc import Hashable

import numpy as np

from mlp.core.problem import Routes
from mlp.errors import InputError, NotApplicableError, check_choice
from mlp.instance import Instance
from mlp.model.dispatch import Dispatch
from mlp.model.numbers import start_clock, to_count, to_number
from mlp.regret.methods import MAX_STOPS, METHODS, RATIO, Run, first_fleet
from mlp.regret.results import RegretRoutes
from mlp.regret.rides import rides_of


def solve(
    instance: Instance,
    max_regret: float,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
) -> RegretRoutes:
    """Serve every stop with few routes, none more than `max_regret` later than by a direct ride.

    The ratios are from Friggstad and Swamy, "Compact, Provably-Good LPs for Orienteering and
    Regret-Bounded Vehicle Routing". They are theorems on a symmetric metric, and `guarantee` is
    set only when the bound certifies them on the result. Weights play no part.

    Parameters
    ----------
    max_regret
        In units of time. The service of earlier stops on the route counts; a stop's own does not.
    method
        ``"paths"`` (ratio 15), ``"trees"`` (27), ``"r1"`` (27) and ``"r2"`` (15) round an LP and
        return its routes as they are. ``"auto"`` takes the best bound that fits the time, and
        improves the routes by search.
    time_limit
        Seconds. Without one, work is counted, and one `seed` gives one answer.

    Raises
    ------
    InputError
        If an option is invalid, a stop has no direct way from the root, or `method` cannot take
        the input.

    Examples
    --------
    >>> import mlp.regret
    >>> line = mlp.Instance.from_points([[0], [-1], [2], [3]], rounding="floor")
    >>> [len(mlp.regret.solve(line, max_regret).routes) for max_regret in (1, 2)]
    [2, 1]
    """
    clock = start_clock(time_limit)
    max_regret = to_number(max_regret, "max_regret")
    generator = np.random.default_rng(to_count(seed, "seed"))
    dispatch = Dispatch(instance)
    _check_method(method, dispatch)
    rides, members = rides_of(dispatch, max_regret).without_twins()
    fleet, stop_reason = first_fleet(rides), "finished"
    try:
        if rides.stop_count > 1 and clock.remaining > 0:
            METHODS[method](Run(rides, fleet, clock, generator))
    except KeyboardInterrupt:
        stop_reason = "interrupted"
    if fleet.solved:
        stop_reason = "optimal"
    elif clock.remaining <= 0:
        stop_reason = "time_limit"

    routes = [np.concatenate([members[site] for site in route]) for route in fleet.routes]
    routes.sort(key=lambda route: route[0])
    ratio = RATIO["trees" if fleet.bound_name == "trees" else method]
    return RegretRoutes(
        routes=[[instance.root, *dispatch.stop_labels(route)] for route in routes],
        regrets=_regrets(dispatch, routes),
        max_regret=max_regret,
        lower_bound=fleet.lower_bound,
        guarantee=ratio if len(routes) <= ratio * fleet.lower_bound else None,
        method=method,
        bound_method=fleet.bound_name,
        runtime=clock.elapsed,
        stop_reason=stop_reason,
        instance=instance,
        _nodes=[dispatch.route_nodes(0, route) for route in routes],
    )


def _check_method(method: str, dispatch: Dispatch) -> None:
    check_choice(method, METHODS, "method")
    if method == "r2" and not dispatch.area.network.symmetric:
        raise NotApplicableError('method "r2" needs symmetric distances; use "auto" or "r1"')
    count, most = len(dispatch.stops.node), MAX_STOPS["auto"]
    if count > most:
        raise InputError(
            f"regret routing takes at most {most:,} stops, not {count:,}; solve each district"
            " by itself, with instance.replace(stops=...)"
        )
    if count > MAX_STOPS[method]:
        raise NotApplicableError(
            f'method "{method}" takes at most {MAX_STOPS[method]} stops, not {count:,}; use "auto"'
        )


def _regrets(dispatch: Dispatch, routes: Routes) -> dict[Hashable, float]:
    """Price the routes from the instance's own numbers; exact integers on integer input."""
    if not routes:
        return {}
    sites, work = np.concatenate(routes), dispatch.stops
    served = np.concatenate(Dispatch(dispatch.instance, len(routes)).schedule(routes).times)
    nodes = work.node[sites - 1]
    direct = dispatch.area.network.table(np.array([work.root]), nodes)[0] / dispatch.speed
    regrets = (served - work.service[sites - 1] - direct).astype(served.dtype)
    return dict(zip(dispatch.stop_labels(sites), regrets.tolist(), strict=True))
