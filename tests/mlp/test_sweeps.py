import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import mlp


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "threads":
        yield None
    elif request.param == "processes":
        with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
            yield pool
    else:
        from distributed import Client, LocalCluster

        options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with LocalCluster(**options) as cluster, Client(cluster) as client:
            yield client.get_executor()


def test_a_sweep_keeps_its_order_names_a_bad_instance_and_loses_nothing(executor):
    roads = [mlp.Instance.from_edges([0, 1], [1, 2], [length, 1], 0) for length in (5, 1, 3)]
    solutions = mlp.solve_many(roads, executor=executor, closed=True)
    assert [solution.latency for solution in solutions] == [23, 7, 15]

    islands = mlp.Instance.from_edges(["r", "x"], ["a", "y"], [1, 1], "r")
    with pytest.raises(mlp.InputError, match="instance 1: stops 'x' and 'y'") as caught:
        mlp.solve_many([roads[0], islands, roads[1]], executor=executor)
    error = pickle.loads(pickle.dumps(caught.value))
    assert [solution and solution.latency for solution in error.solutions] == [11, None, 3]
    assert list(error.errors) == [1]
