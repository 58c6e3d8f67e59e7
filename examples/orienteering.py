"""Which broken bicycle docks should one van repair in a shift?

Run it as ``python examples/orienteering.py [PICTURE]``. The stations are made up.
"""

import sys

import numpy as np

import mlp

random = np.random.default_rng(7)
districts = random.uniform(0, 12, (6, 2))  # Kilometres.
stations = districts[random.integers(0, 6, 80)] + random.normal(0, 0.7, (80, 2))
broken = random.integers(1, 9, 80)

# The van leaves the depot, node 0, at 0.3 km a minute, and a repair takes two minutes a dock.
instance = mlp.Instance.from_points(
    np.vstack([[6, 6], stations]),
    node_weight=[0, *broken],
    service_time=[0, *(2 * broken)],
    speed=0.3,
)
SHIFT = 360

best = mlp.orienteering.solve(instance, SHIFT, end=0)
print(best.summary())

print(f"\nOf {broken.sum()} broken docks, the papers' methods alone repair:")
for method in ("iterpca", "primal-dual"):
    result = mlp.orienteering.solve(instance, SHIFT, end=0, method=method)
    print(f"  {method:<12} {result.reward} (no route repairs more than {result.upper_bound})")

one_way = mlp.orienteering.solve(instance, SHIFT)
print(f"A van that need not return repairs {one_way.reward}.")

if len(sys.argv) > 1:
    best.plot().figure.savefig(sys.argv[1])
