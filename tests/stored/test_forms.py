"""The versioned form of new pickles."""

import copy
import dataclasses
import doctest
import pickle

import numpy as np
import pytest

import mlp
import treedp
from _minlatency.stored.forms import VERSION
from mlp.core import features
from tests.stored.make_fixtures import MESH, PUBLIC_CLASSES, described
from tests.stored.support import ARCHIVES, assert_agrees, pickles, recorded


def opened(cls, state):
    blank = object.__new__(cls)
    blank.__setstate__(state)
    return blank


def test_every_public_class_goes_by_its_public_path():
    paths = {cls: f"{cls.__module__}.{cls.__qualname__}" for cls in PUBLIC_CLASSES}
    assert [cls for cls in paths if paths[cls] != PUBLIC_CLASSES[cls]] == [treedp.Program]


def test_the_example_of_prepare_holds_though_it_goes_by_its_public_path():
    assert doctest.testmod(treedp, extraglobs={"np": np}) == (0, 2)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_copies_are_whole(duplicate):
    for case, expected in recorded(ARCHIVES[-1]).items():
        original = pickle.loads(pickles(ARCHIVES[-1], case)[f"{case}.4.pickle"])
        assert_agrees(described(duplicate(original)), expected, case)


def test_a_newer_version_or_an_unknown_value_is_refused():
    _, form = mlp.Vehicle().__getstate__()
    with pytest.raises(pickle.UnpicklingError, match=r"Vehicle needs a newer release.*version"):
        opened(mlp.Vehicle, (VERSION + 1, form))
    with pytest.raises(pickle.UnpicklingError, match=r"newer release.*'wings'"):
        opened(mlp.Vehicle, (VERSION, form | {"wings": 2}))


def test_a_new_value_for_stops_is_stored_and_older_pickles_take_its_default():
    older = pickle.dumps(mlp.Instance.from_edges(*MESH, 0))
    height = features.Value("heights", "height", "height", default=4)
    features.STOP_VALUES.append(height)
    try:
        newer = pickle.dumps(mlp.Instance.from_edges(*MESH, 0, height=range(6)))
        assert pickle.loads(older)._stops.values[height].tolist() == [4] * 5
        assert pickle.loads(newer)._stops.values[height].tolist() == [1, 2, 3, 4, 5]
    finally:
        features.STOP_VALUES.remove(height)
    with pytest.raises(pickle.UnpicklingError, match="'height'"):
        pickle.loads(newer)


def test_a_new_field_needs_only_a_default():
    @dataclasses.dataclass(frozen=True)
    class Lorry(mlp.Vehicle):
        axles: int = 2

    assert opened(Lorry, mlp.Vehicle("a").__getstate__()) == Lorry("a", 2)
    assert copy.deepcopy(Lorry("a", 3)).axles == 3


def test_a_pickle_holds_no_caches_and_no_tables():
    points = np.random.default_rng(0).random((300, 2))
    instance = mlp.Instance.from_points(points)
    before = pickle.dumps(instance)
    envelope = mlp.envelope(instance, tolerance=0.1)
    untouched = len(pickle.dumps(envelope))
    assert len(envelope.corners[-1].edges) == 299
    assert pickle.dumps(instance) == before
    assert len(before) < 3 * points.nbytes
    assert len(pickle.dumps(envelope)) == untouched < 8 * 300**2 / 10


def test_read_only_buffers_will_do():
    solution = mlp.solve(mlp.Instance.from_matrix([[0, 1], [2, 0]]), closed=True, method="exact")
    buffers = []
    data = pickle.dumps(solution, 5, buffer_callback=buffers.append)
    again = pickle.loads(data, buffers=[bytes(buffer) for buffer in buffers])
    assert mlp.solve(again.instance, closed=True, method="exact").latency == again.latency == 4


def test_a_corner_keeps_its_coverage_when_a_program_breaks_ties_otherwise():
    road = mlp.Instance.from_edges([0, 1], [1, 2], [1, 3], 0)
    version, form = mlp.envelope(road).corners[-1].__getstate__()
    tied = opened(mlp.Corner, (version, copy.deepcopy(form) | {"penalty": 3.0}))
    assert tied.walk == [0, 1, 2]


def test_a_decomposition_is_stored_rather_than_its_file(tmp_path):
    path = tmp_path / "mesh.td"
    path.write_text("s td 1 6 6\nb 1 1 2 3 4 5 6\n")
    envelope = mlp.envelope(mlp.Instance.from_edges(*MESH, 0), decomposition=path)
    program = treedp.prepare(6, *MESH, 0, decomposition=path)
    path.unlink()
    envelope_again, program_again = pickle.loads(pickle.dumps((envelope, program)))
    assert envelope_again.corners[-1].walk == envelope.corners[-1].walk
    assert program_again.measure(np.ones(6), 9) == program.measure(np.ones(6), 9)
