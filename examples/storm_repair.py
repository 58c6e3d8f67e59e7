"""Four crews from two yards repair a feeder after a storm, and replan midway. Times are minutes.

Customers have power again only when everything upstream of them is repaired, so the latency is the
customer-minutes of outage.
"""

from pathlib import Path

import mlp

DATA = Path(__file__).parent / "data"
YARDS = ["substation", "substation", "p49", "p49"]  # One entry for each crew.
REPAIR = {"p4": 40, "p7": 90, "p12": 30, "p16": 45, "p20": 120, "p26": 35, "p31": 60}
REPAIR |= {"p35": 25, "p41": 50, "p44": 75, "p50": 30, "p53": 40, "p57": 55, "p60": 20}
REPAIR |= {("p1", "p3"): 35}  # A span that is down, and not a pole.
NOW, REPORTED_LATE = 90, {"p9": 45, "p38": 60}

# Crews follow the line, at 100 m a minute. The weights of the nodes are their customers.
feeder = mlp.read(DATA / "feeder.edges.csv", node_file=DATA / "feeder.nodes.csv", speed=100)
plan = mlp.solve(mlp.Instance.from_damage(feeder, REPAIR), vehicles=YARDS)
print(f"The first plan\n{plan.summary()}\n")

# More damage is reported. Each crew finishes the job that it has set out for, and is then free.
replan = plan.replan(NOW, add=REPORTED_LATE)
print(f"The whole day, as planned at minute {NOW}\n{replan.summary()}\n")

print(f"All {len(replan.times)} spots are repaired by minute {max(replan.times.values()):.0f}.")
print(f"The last customers back on are at {list(replan.restored)[-1]}.")
