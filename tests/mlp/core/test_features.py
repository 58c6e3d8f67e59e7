import dataclasses

import numpy as np

import mlp
from mlp.core.features import AVAILABLE, STOP_VALUES, VEHICLE_VALUES, Value
from mlp.instance import StopValues
from mlp.model.dispatch import Dispatch


def test_the_typed_signatures_list_the_declared_values():
    assert {value.keyword for value in STOP_VALUES} | {"skills"} == set(StopValues.__annotations__)
    fields = {field.name: field.default for field in dataclasses.fields(mlp.Vehicle)}
    for value in VEHICLE_VALUES:
        assert fields[value.keyword] == (None if value.may_be_blank else value.default)


def test_vehicles_that_differ_in_any_value_are_of_different_kinds():
    problem = Dispatch(mlp.Instance.from_matrix([[0, 1], [1, 0]]), 3).problem()
    assert (problem.vehicle_kind.tolist(), problem.useful_vehicles()) == ([0, 0, 0], [0])
    size = Value("sizes", "size", "size", 0)
    values = {AVAILABLE: np.array([5.0, 0, 0]), size: np.array([1.0, 1, 2])}
    mixed = dataclasses.replace(problem, vehicle_values=values)
    assert len(set(mixed.vehicle_kind.tolist())) == 3
    assert mixed.useful_vehicles() == [1, 2]
    assert size in mixed.features
