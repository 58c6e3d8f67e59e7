"""Two engineers answer a morning's calls, within windows, loads and shifts. Times are minutes."""

from pathlib import Path

import mlp

calls = mlp.read(Path(__file__).parent / "data" / "service_calls.csv", constraints=True)


def vans(shift_end):
    """Only the first engineer may work on gas."""
    shift = {"capacity": 12, "end": "depot", "tw_late": shift_end}
    return [mlp.Vehicle(name="North", skills=["gas"], **shift), mlp.Vehicle(name="South", **shift)]


plan = mlp.solve(calls, vehicles=vans(300), unit_distance_cost=0.5)
print(plan.summary())
plan.write("calls.csv")

print("\nWith both vans back after three hours:")
try:
    mlp.solve(calls, vehicles=vans(180), unit_distance_cost=0.5)
except mlp.InfeasibleError as error:
    print(f"Proved impossible: {error.proved}.", error)
    print("The best partial plan leaves out", ", ".join(error.partial.unassigned))
