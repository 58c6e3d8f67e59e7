import math

import pandas as pd
import pytest
from scipy import sparse

import mlp
from mlp import Instance
from tests.mlp.io.samples import EDGES, MATRIX, NODES, POINTS, content, distances, services, weights


@pytest.mark.parametrize("text", [EDGES, POINTS, MATRIX])
@pytest.mark.parametrize("index_col", [None, 0])
def test_a_frame_reads_as_its_file(saved, text, index_col):
    frame = pd.read_csv(saved(text), index_col=index_col)
    expected = content(mlp.read(saved(text)))
    assert content(mlp.read(frame)) == content(mlp.read(frame.convert_dtypes())) == expected


@pytest.mark.parametrize("index_col", [None, 0])
def test_constructors_take_frames_with_their_labels(saved, index_col):
    for text, construct in ((POINTS, Instance.from_points), (MATRIX, Instance.from_matrix)):
        frame = pd.read_csv(saved(text), index_col=index_col)
        assert content(construct(frame)) == content(mlp.read(saved(text)))


def test_a_node_file_may_be_a_frame_or_a_series(saved):
    edges, nodes = saved(EDGES), saved(NODES, "nodes")
    expected = content(mlp.read(edges, node_file=nodes))
    assert content(mlp.read(edges, node_file=pd.read_csv(nodes))) == expected
    assert weights(mlp.read(edges, node_file=pd.Series({"mill": 3}))) == {"mill": 3}
    numbered = pd.DataFrame({"node": [2], "weight": [4]})
    assert weights(mlp.read(saved("u,v,length\n1,2,1\n"), node_file=numbered)) == {"2": 4}


def test_a_frames_labels_keep_their_type():
    frame = pd.DataFrame({"from": [5, 1], "to": [1, 2], "dist": [3, 4]})
    instance = mlp.read(frame)
    assert (instance.root, instance.nodes) == (5, [1, 2, 5])
    columns = Instance.from_edges(frame["from"], frame["to"], frame["dist"], 5)
    assert content(columns) == content(instance)
    assert mlp.read(pd.DataFrame({"x": [0, 3], "y": [0, 4]})).nodes == [0, 1]


def test_the_columns_of_points():
    frame = pd.DataFrame({"e": [0, 3], "n": [0, 4], "service_time": [0, 2]}, index=["p", "q"])
    instance = Instance.from_points(frame, node_weight=pd.Series({"q": 6}))
    assert (distances(instance)[0], weights(instance)) == ([0, 5], {"q": 6})
    frame.loc["q", "service_time"] = 9
    assert services(instance.replace(root="p")) == {"q": 2}
    assert Instance.from_points(pd.Series({"p": (0, 0), "q": (3, 4)})).stops == ["q"]


def test_a_column_of_weights_is_no_coordinate():
    frame = pd.DataFrame({"e": [0, 3], "n": [0, 4], "homes": [0, 12]})
    instance = Instance.from_points(frame, node_weight="homes")
    assert (distances(instance)[0], weights(instance)) == ([0, 5], {1: 12})
    with pytest.raises(mlp.InputError, match="which of 'e', 'n' and 'homes' are coordinates"):
        Instance.from_points(frame)


def test_degrees_are_not_taken_for_a_plane_in_silence():
    frame = pd.DataFrame({"lon": [0, 0], "lat": [0, 90]})
    quarter = distances(Instance.from_points(frame, metric="haversine"))[0][1]
    assert quarter == pytest.approx(6_371_008.8 * math.pi / 2)
    with pytest.warns(mlp.InputWarning, match="haversine"):
        Instance.from_points(frame)


def test_a_matrix_frame_is_matched_by_label():
    shuffled = pd.DataFrame({"b": [1, 0], "a": [0, 2]}, index=["a", "b"])
    unlabelled_rows = pd.DataFrame({"a": [0, 2], "b": [1, 0]})
    for frame in (shuffled, unlabelled_rows):
        instance = Instance.from_matrix(frame)
        assert (instance.nodes, distances(instance)) == (["a", "b"], [[0, 1], [2, 0]])


def test_a_sparse_matrix_holds_arcs_and_a_stored_zero_is_one():
    arcs = sparse.csr_array(([0, 4], ([0, 1], [1, 2])), shape=(3, 3))
    assert distances(Instance.from_matrix(arcs))[:2] == [[0, 0, 4], [math.inf, 0, 4]]


@pytest.mark.parametrize(
    ("columns", "complaint"),
    [
        ({"u": ["a", None], "v": ["b", "c"], "length": [1, 2]}, "row 1 .*: u is missing"),
        ({"u": ["a"], "v": ["b"], "length": pd.array([None], "Int64")}, "'a'-'b' is missing"),
        ({"id": ["a", "a"], "x": [0, 1], "y": [0, 1]}, "'a' is listed more than once"),
        ({"x": [0, 1], "y": [0, 1], "weight": pd.array([1, None], "Int64")}, "weight of 1 is miss"),
        ({"x": [], "y": []}, "no rows"),
        ({"shop": ["a"], "homes": [1], "size": [2]}, "no header of edges"),
    ],
)
def test_a_bad_frame_is_refused(columns, complaint):
    with pytest.raises(mlp.InputError, match=complaint):
        mlp.read(pd.DataFrame(columns))
