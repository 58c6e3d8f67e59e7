import csv
from itertools import pairwise

import pytest

import mlp
from mlp.io.solutions.files import read_solution
from mlp.io.text.tsplib_syntax import entries_of
from mlp.model.dispatch import Dispatch
from tests import brute_force
from tests.mlp.io.samples import distances

pytestmark = pytest.mark.filterwarnings("ignore::mlp.InputWarning")

CAUSES = {
    "two_islands.csv": "'isle1' and 'isle2' cannot be reached",
    "missing_length.graphml": "edge 'a'-'c' is missing",
    "negative_entry_matrix.csv": "from 'a' to 'b' is negative",
}


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_each_awkward_file_gives_its_optimum_or_its_error(public_data):
    for row in rows_of(public_data / "awkward" / "expected.csv"):
        path = public_data / "awkward" / row["file"]
        if row["expect"] == "error":
            with pytest.raises(mlp.InputError, match=CAUSES[row["file"]]):
                Dispatch(mlp.read(path, root=row["root"])).check_reachable()
            continue
        instance = mlp.read(path, root=row["root"])
        stops = [instance.nodes.index(stop) for stop in instance.stops]
        fleet = [(instance.nodes.index(instance.root), 0)] * int(row["vehicles"])
        weight, service = dict.fromkeys(stops, 1), dict.fromkeys(stops, 0)
        optimum = brute_force.optimum(brute_force.Case(distances(instance), weight, service, fleet))
        assert optimum == pytest.approx(float(row["value"]), rel=1e-9), row["file"]


def test_every_benchmark_file_reads(public_data):
    folders = ["tsplib", "trp", "orienteering/chao", "orienteering/tsiligirides"]
    patterns = [f"{folder}/*" for folder in folders] + ["ktrp/*.vrp", "orienteering/**/*.oplib"]
    paths = [path for pattern in patterns for path in public_data.glob(pattern)]
    sizes = {path: len(mlp.read(path).nodes) for path in paths}
    for row in rows_of(public_data / "best_known_latency.csv"):
        assert sizes[public_data / row["file"]] == int(row["nodes"])


def test_every_network_reads(public_data):
    for row in rows_of(public_data / "networks" / "index.csv"):
        nodes = public_data / "networks" / f"{row['name']}.nodes.csv"
        path, node_file = nodes.with_name(row["file"]), nodes if nodes.exists() else None
        instance = mlp.read(path, root=row["root"], node_file=node_file)
        assert len(instance.nodes) == int(row["nodes"])
        assert instance._area.geographic == (path.suffix == ".graphml")


def test_published_routes_have_their_published_length(public_data):
    for path in (public_data / "orienteering" / "routes").glob("*.sol"):
        published = entries_of(path.read_text())
        route = [int(node) for node in published["NODE_SEQUENCE_SECTION"].text.split()[:-1]]
        (source,) = public_data.glob(f"orienteering/**/{path.stem}.oplib")
        instance = mlp.read(source, stops=route[1:])
        assert read_solution(path, instance).routes == [route]
        table = distances(instance)
        length = sum(table[u - 1][v - 1] for u, v in pairwise([*route, route[0]]))
        assert length == published["ROUTE_COST"].number()
