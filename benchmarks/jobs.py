"""Certified gaps on days of work: uneven weights, service times and several yards."""

import csv

import mlp
from benchmarks.common import read_quietly


def job_rows(data):
    with (data / "jobs" / "index.csv").open() as file:
        return list(csv.DictReader(file))


def read_job(data, row):
    """Return the instance and the vehicles' starts."""
    with (data / "jobs" / f"{row['name']}.csv").open() as file:
        table = list(csv.DictReader(file))
    if row["network"]:
        network = read_quietly(data / "networks" / row["network"], root=row["root"])
        label = {str(node): node for node in network.nodes}
        stops = table
    else:
        label = {line["node"]: line["node"] for line in table}
        stops = [line for line in table if float(line["weight"]) > 0]
    options = {
        "root": label[row["root"]],
        "stops": [label[line["node"]] for line in stops],
        "node_weight": [float(line["weight"]) for line in stops],
        "service_time": [float(line["service_time"]) for line in stops],
        "speed": float(row["speed"]),
    }
    if row["network"]:
        instance = read_quietly(data / "networks" / row["network"], **options)
    else:
        points = [(float(line["x"]), float(line["y"])) for line in table]
        instance = mlp.Instance.from_points(points, labels=list(label), **options)
    return instance, [label[start] for start in row["starts"].split()]
