"""Two vans deliver to addresses in a town of one-way streets. Metres and seconds."""

import networkx as nx

import mlp

STREETS = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir"]  # From south to north.
AVENUES = range(1, 9)  # From west to east.
BLOCK_WIDTH, BLOCK_HEIGHT = 140, 110

town = nx.DiGraph()
for row, street in enumerate(STREETS):
    for avenue in AVENUES:
        town.add_node(f"{street} & {avenue}", x=avenue * BLOCK_WIDTH, y=row * BLOCK_HEIGHT)
    corners = [f"{street} & {avenue}" for avenue in AVENUES]
    nx.add_path(town, corners[::-1] if row % 2 else corners, length=BLOCK_WIDTH)
for avenue in AVENUES:
    corners = [f"{street} & {avenue}" for street in STREETS]
    nx.add_path(town, corners[::-1] if avenue % 2 else corners, length=BLOCK_HEIGHT)
# A ramp leads out of town, and nothing leads back.
town.add_node("ramp", x=9 * BLOCK_WIDTH, y=0)
town.add_edge("Alder & 8", "ramp", length=BLOCK_WIDTH)

# Each address, with the corner at which a van stops for it. Neighbours share one.
addresses = {
    "31 Alder": "Alder & 3",
    "58 Birch": "Birch & 6",
    "61 Birch": "Birch & 6",
    "80 Birch": "Birch & 8",
    "22 Cedar": "Cedar & 2",
    "47 Cedar": "Cedar & 5",
    "Pharmacy": "Dogwood & 7",
    "12 Elm": "Elm & 1",
    "40 Elm": "Elm & 4",
    "27 Fir": "Fir & 3",
    "73 Fir": "Fir & 7",
    "Toll booth": "ramp",
}
urgency = dict.fromkeys(addresses, 1) | {"Pharmacy": 5}

parcels = mlp.Instance.from_graph(
    town,
    "Alder & 1",
    weight="length",
    stops=addresses,
    node_weight=urgency,
    service_time=60,
    speed=8,
    unreachable="drop",
)
solution = mlp.solve(parcels, vehicles=2)

print("Left out, since there is no way back:", *parcels.dropped)
for van, (route, walk) in enumerate(zip(solution.routes, solution.walks(), strict=True), 1):
    print(f"Van {van} drives {len(walk) - 1} blocks:", " > ".join(walk))
    for address in route[1:]:
        print(f"  {solution.times[address] / 60:4.1f} min  {address}")
print(f"Latency {solution.latency:.1f}, lower bound {solution.lower_bound:.1f}")
