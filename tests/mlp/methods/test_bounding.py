"""How "auto" shares its time between the tight bounds, and what it says of a large gap."""

import numpy as np

import mlp


def day_of_work(stops):
    random = np.random.default_rng(0)
    return mlp.Instance.from_points(
        random.uniform(0, 100, (stops + 1, 2)),
        node_weight=random.lognormal(0, 1.5, stops + 1),
        service_time=random.uniform(2, 20, stops + 1),
    )


def test_a_day_of_work_gets_the_time_indexed_bound_whatever_the_threads():
    instance, yards = day_of_work(150), [0, 0, 7, 7, 9, 9]
    one, three = (mlp.solve(instance, vehicles=yards, threads=threads) for threads in (1, 3))
    assert (one.bound_method, one.gap < 0.06) == ("time-indexed", True)
    assert (one.routes, one.lower_bound) == (three.routes, three.lower_bound)


def test_a_large_gap_is_explained():
    instance = day_of_work(400)
    hurried = mlp.solve(instance, vehicles=2, time_limit=0)
    assert any(note.startswith("the gap is") and "time limit" in note for note in hurried.notes)
    quick = mlp.solve(instance, vehicles=2, method="local-search", time_limit=0)
    assert any(note.startswith("the gap is") and '"auto"' in note for note in quick.notes)
