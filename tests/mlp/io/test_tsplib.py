import pytest

import mlp
from tests.mlp.io.samples import EXPLICIT, OPLIB, VRP, distances, services, weights


def two_points(kind, first, second):
    return f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {first}\n2 {second}\n"


@pytest.mark.parametrize(
    ("kind", "first", "second", "expected"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("EXACT_2D", "0 0", "1.5 2", 2.5),
        ("MAN_2D", "0 0", "1.3 -1.3", 3),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "1 -2.5", 3),
        ("MAX_3D", "0 0 0", "1 2 7", 7),
        ("ATT", "0 0", "10 0", 4),  # √10 = 3.16, rounded up.
        ("GEO", "0 0", "0 -1.30", 167),  # 1.5° of the equator are 166.99 km.
        ("XRAY1", "350 0 0", "10 5 1", 2000),  # The first motor takes the short way round.
        ("XRAY2", "0 0 0", "1 3 1", 200),
    ],
)
def test_each_distance_type(saved, kind, first, second, expected):
    instance = mlp.read(saved(two_points(kind, first, second)))
    assert distances(instance) == [[0, expected], [expected, 0]]


@pytest.mark.parametrize(("rounding", "expected"), [("tsplib", 3), ("floor", 2), ("exact", 2.5)])
def test_rounding_replaces_the_files_rule(saved, rounding, expected):
    assert distances(mlp.read(saved(VRP), rounding=rounding))[0][1] == expected


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "99 12 13 14 12 99 23 24 13 23 99 34 14 24 34 99"),
        ("UPPER_ROW", "12 13 14 23 24 34"),
        ("LOWER_COL", "12 13 14 23 24 34"),
        ("LOWER_ROW", "12 13 23 14 24 34"),
        ("UPPER_COL", "12 13 23 14 24 34"),
        ("UPPER_DIAG_ROW", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_ROW", "0 12 0 13 23 0 14 24 34 0"),
        ("UPPER_DIAG_COL", "0 12 0 13 23 0 14 24 34 0"),
    ],
)
def test_each_matrix_layout(saved, layout, numbers):
    head = f"DIMENSION:4\nEDGE_WEIGHT_TYPE:EXPLICIT\nEDGE_WEIGHT_FORMAT:{layout}\n"
    instance = mlp.read(saved(head + "EDGE_WEIGHT_SECTION\n" + numbers.replace("3 ", "3\n") + "\n"))
    expected = [[0, 12, 13, 14], [12, 0, 23, 24], [13, 23, 0, 34], [14, 24, 34, 0]]
    assert distances(instance) == expected


def test_rows_of_a_full_matrix_are_from(saved):
    text = EXPLICIT.replace("UPPER_ROW", "FULL_MATRIX").replace("10 20\n30", "0 1 2 3 0 4\ninf 6 0")
    instance = mlp.read(saved(text))
    assert distances(instance) == [[0, 1, 2], [3, 0, 4], [float("inf"), 6, 0]]
    assert instance._area.coordinates.tolist() == [[0, 0], [5, 5], [9, 0]]


def test_depot_service_times_and_demands(saved):
    instance = mlp.read(saved(VRP))
    assert (instance.root, instance.nodes) == (2, [1, 2, 3])
    assert (weights(instance), services(instance)) == ({1: 1, 3: 1}, {1: 2, 3: 4})
    assert weights(mlp.read(saved(VRP), node_weight="demand")) == {1: 7, 3: 9}
    assert services(mlp.read(saved(VRP), service_time=0)) == {1: 0, 3: 0}
    assert mlp.read(saved(VRP), root="3").root == 3
    assert services(mlp.read(saved("SERVICE_TIME : 10\n" + EXPLICIT))) == {2: 10, 3: 10}


def test_labels_are_the_files_integers_in_any_order_and_case(saved):
    text = "A title\ndimension = 2\nedge_weight_type: euc_2d\nnode_coord_section\n9 3 4\n0 0 0\neof"
    instance = mlp.read(saved(text))
    assert (instance.nodes, instance.root) == ([0, 9], 0)
    assert instance._area.coordinates.tolist() == [[0, 0], [3, 4]]


def test_further_depots_are_no_stops(saved):
    with pytest.warns(mlp.InputWarning, match="the depots are 2 and 1"):
        instance = mlp.read(saved(VRP.replace("2\n-1", "2\n1\n-1")))
    assert (instance.root, instance.stops) == (2, [3])


def test_what_is_not_modelled_is_reported(saved):
    text = "CAPACITY : 9\n" + VRP.replace("EOF", "TIME_WINDOW_SECTION\n1 0 5\n2 0 5\n3 0 5\nEOF")
    with pytest.warns(mlp.InputWarning, match="ignored: 'CAPACITY' and 'TIME_WINDOW_SECTION'"):
        assert mlp.read(saved(text)).stops == [1, 3]


def test_oplib_has_scores_and_a_budget_for_a_cycle(saved):
    instance = mlp.read(saved(OPLIB))
    assert (weights(instance), instance._stops.root_weight) == ({2: 5, 3: 8}, 74)
    assert (instance._area.budget, instance._area.end) == (12, 0)
    assert instance._area.coordinates[0].tolist() == pytest.approx([20, 10.5])


def test_a_file_cut_anywhere_before_its_depot_is_refused(saved):
    for length in range(VRP.index("2\n-1")):
        with pytest.raises(mlp.InputError):
            mlp.read(saved(VRP[:length]))
    with pytest.warns(mlp.InputWarning, match="cut short"):
        mlp.read(saved(EXPLICIT[: EXPLICIT.index("0\nDISPLAY")]))


@pytest.mark.parametrize(
    ("text", "old", "new", "complaint"),
    [
        (VRP, ": 3", ": 1000000000", "line 3: DIMENSION has 1,000,000,000 nodes; the limit"),
        (VRP, ": 3", ": 19000000", "line 5: NODE_COORD_SECTION has 3 nodes.*truncated"),
        (EXPLICIT, ": 3", ": 19000000", "line 4: EDGE_WEIGHT_SECTION has 3 numbers.*truncated"),
        (VRP, ": 3", ": 2.5", "line 3: DIMENSION must be a positive whole number"),
        (VRP, "EUC_2D", "SPECIAL", "line 4: EDGE_WEIGHT_TYPE is 'SPECIAL'"),
        (VRP, "2 1.5 2", "2 1.5", "line 7 has 2 values, not 3"),
        (VRP, "2 1.5 2", "1 1.5 2", "line 7: node 1 is listed more than once"),
        (VRP, "2 1.5 2", "two 1.5 2", "line 7: 'two 1.5 2' is no keyword"),
        (VRP, "3 9", "4 9", "line 12: there is no node 4"),
        (VRP, "2\n-1", "5\n-1", "line 17: DEPOT_SECTION names 5"),
        (VRP, "EOF", "DIMENSION: 4", "line 20: DIMENSION was already given on line 3"),
        (EXPLICIT, "\n30", "\n-30", "line 6: the distance from 2 to 3 is negative"),
        (EXPLICIT, "\n30", "\n30 40", "has 4 numbers, but UPPER_ROW with DIMENSION 3 needs 3"),
        (OPLIB, "10 21", "10 1e308", "GEO takes degrees"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_line(saved, text, old, new, complaint):
    with pytest.raises(mlp.InputError, match=complaint):
        mlp.read(saved(text.replace(old, new)))
