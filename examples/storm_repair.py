"""Four crews from two depots repair a feeder after a storm, and replan midway. Times are minutes.

Customers have power again only when everything upstream of them is repaired. Latency knows no such
precedence, so each damaged spot is weighted by all the customers below it. This is an
approximation: a customer below two spots counts twice, and waits in truth for the later repair.
"""

import csv
from pathlib import Path

import networkx as nx

import mlp

DATA = Path(__file__).parent / "data"
DEPOTS = ["substation", "substation", "p49", "p49"]  # One entry for each crew.
REPAIR = {"p4": 40, "p7": 90, "p12": 30, "p16": 45, "p20": 120, "p26": 35, "p31": 60}
REPAIR |= {"p35": 25, "p41": 50, "p44": 75, "p50": 30, "p53": 40, "p57": 55, "p60": 20}
NOW, REPORTED_LATE = 90, {"p9": 45, "p38": 60}


def rows(name):
    return csv.DictReader((DATA / name).read_text(encoding="utf-8").splitlines())


line = nx.DiGraph((row["source"], row["target"]) for row in rows("feeder.edges.csv"))
customers = {row["node"]: int(row["weight"]) for row in rows("feeder.nodes.csv")}
below = {spot: sum(customers[node] for node in nx.dfs_tree(line, spot)) for spot in line}

# Crews follow the line, at 100 m a minute.
feeder = mlp.read(DATA / "feeder.edges.csv", node_file=DATA / "feeder.nodes.csv", speed=100)
damage = feeder.replace(stops=list(REPAIR), node_weight=below, service_time=REPAIR)
plan = mlp.solve(damage, vehicles=DEPOTS)
print(f"The first plan\n{plan.summary()}\n")

# More damage is reported. Each crew finishes the job that it has set out for, and is then free.
repaired, crews = {}, []
for position, *jobs in plan.routes:
    free_at = 0
    for spot in jobs:
        if free_at < NOW:
            position, free_at = spot, plan.times[spot]
            repaired[spot] = free_at
    crews.append(mlp.Vehicle(position, available=max(free_at, NOW)))

left = {spot: time for spot, time in (REPAIR | REPORTED_LATE).items() if spot not in repaired}
replan = mlp.solve(damage.replace(stops=list(left), service_time=left), vehicles=crews)
print(f"The plan at minute {NOW}, for the {len(left)} spots left\n{replan.summary()}\n")

repaired |= replan.times
estimate = sum(below[spot] * time for spot, time in repaired.items())
outage = sum(
    count * max(repaired.get(spot, 0) for spot in nx.ancestors(line, node) | {node})
    for node, count in customers.items()
)
print(f"All {len(repaired)} spots are repaired by minute {max(repaired.values()):.0f}.")
print(f"The weights are an approximation: they count {estimate:.0f} customer-minutes,")
print(f"and the true outage is {outage:.0f} customer-minutes.")
