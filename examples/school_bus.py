"""How many school buses does it take if no pupil may ride much longer than directly?

The town is made up: six villages round a school, with twelve bus stops each.
"""

import numpy as np

import mlp

random = np.random.default_rng(1)
villages = random.uniform(-8, 8, (6, 2))  # Kilometres from the school.
stops = np.repeat(villages, 12, axis=0) + random.normal(0, 0.9, (72, 2))
town = mlp.Instance.from_points(
    [[0, 0], *stops],
    root="school",
    labels=["school", *(f"stop {number}" for number in range(1, 73))],
    speed=0.5,  # Kilometres a minute, so times are in minutes.
    service_time=0.5,
)

print("extra minutes  buses  at least")
for minutes in (10, 20, 30):
    plan = mlp.regret.solve(town, max_regret=minutes)
    print(f"{minutes:13}  {len(plan.routes):5}  {plan.lower_bound:8}")

print(f"\nThe afternoon routes with at most {minutes} extra minutes:")
for _, *route in plan.routes:
    worst = max(plan.regrets[stop] for stop in route)
    print(
        f"{len(route):3} stops, from {route[0]} to {route[-1]}, at worst {worst:.1f} extra minutes"
    )

one_bus = mlp.regret.min_regret_path(town, end="stop 72")
print(
    f"\nWith one bus that ends at stop 72, its last pupil rides {one_bus.regret:.0f} extra minutes;"
    f" no order does better than {one_bus.lower_bound:.0f}."
)
