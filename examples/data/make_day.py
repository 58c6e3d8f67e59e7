"""Make up a day's files in this folder.

For deliveries: streets.graphml (as OSMnx saves it), orders.xlsx and vans.csv.
For a storm: Master.dss (the feeder of make_feeder.py, for OpenDSS), damage.csv and crews.csv.
The town lies in the open sea, so that nobody takes it for a real one.
"""

import csv
import datetime as dt
import math
import random
from itertools import pairwise, product
from pathlib import Path

import networkx as nx
import openpyxl

SEED = 3
COLUMNS, ROWS, BLOCK = 9, 7, 220  # A block's side is in metres.
SOUTH, WEST, METRES_A_DEGREE = 45.0, -30.0, 111_195
ORDERS, SPOTS = 14, 8
KW_A_CUSTOMER = 2
TREES = ["Alder", "Birch", "Cedar", "Elm", "Hazel", "Larch", "Maple"]
DEPOT = (4, 0)


def in_degrees(x, y):
    longitude = WEST + x / METRES_A_DEGREE / math.cos(math.radians(SOUTH))
    return round(longitude, 6), round(SOUTH + y / METRES_A_DEGREE, 6)


def position(column, row):
    """The streets follow a winding river."""
    return BLOCK * column + 25 * row, BLOCK * row + 70 * math.sin(1.1 * column)


def make_streets():
    """Return a grid whose inner streets along the river are one-way, in turn east and west."""
    streets = nx.MultiDiGraph(crs="epsg:4326")
    corners = list(product(range(COLUMNS), range(ROWS)))
    name = {corner: str(100 + number) for number, corner in enumerate(corners)} | {DEPOT: "depot"}
    for corner in corners:
        longitude, latitude = in_degrees(*position(*corner))
        streets.add_node(name[corner], x=longitude, y=latitude)
    for (column, row), (east, north) in product(corners, [(1, 0), (-1, 0), (0, 1), (0, -1)]):
        target = (column + east, row + north)
        if target not in name or (0 < row < ROWS - 1 and east == (-1) ** row):
            continue
        points = [position(column + east * step / 4, row + north * step / 4) for step in range(5)]
        length = round(sum(math.dist(*pair) for pair in pairwise(points)), 1)
        edge = {"length": length, "travel_time": round(length / (6 if east else 9), 1)}
        if east:
            shape = ", ".join("{} {}".format(*in_degrees(*point)) for point in points)
            edge["geometry"] = f"LINESTRING ({shape})"
        streets.add_edge(name[column, row], name[target], **edge)
    return streets


def make_orders(rng):
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.title = "Orders"
    header = ["Order no", "Address", "Latitude", "Longitude", "Priority", "Service time", "Demand"]
    sheet.append([*header, "Earliest", "Latest", "Skills"])
    corners = rng.sample(list(product(range(COLUMNS), range(ROWS))), ORDERS)
    for number, (column, row) in enumerate(corners, 1):
        x, y = position(column + rng.uniform(-0.25, 0.25), row + rng.uniform(-0.1, 0.1))
        window = [None, None]
        if number % 3 == 0:
            opens = rng.choice([8, 9])
            window = [dt.time(opens, 30), dt.time(opens + 1, 30)]
        where = [f"{10 * column + rng.randint(1, 9)} {TREES[row]} Street", *in_degrees(x, y)[::-1]]
        service = dt.timedelta(minutes=rng.choice([5, 10, 15]))
        work = [rng.choice([1, 1, 2, 5]), service, rng.randint(1, 4)]
        sheet.append([f"{number:03}", *where, *work, *window, None if number % 5 else "chilled"])
    for letter in "ABCDEFGHIJ":
        sheet.column_dimensions[letter].width = 16
    return workbook


def make_model(spans, poles):
    """Return the feeder as one OpenDSS file, with its coordinates."""
    lines = ["! A made-up feeder.", "Clear", "New Circuit.town bus1=substation basekv=11"]
    lines += [
        f"New Line.to_{target} bus1={source} bus2={target} length={length} units=m"
        for source, target, length in spans
    ]
    lines += [
        f"New Load.at_{pole} bus1={pole} kv=11 kw={KW_A_CUSTOMER * int(customers)}"
        for pole, customers, _, _ in poles
        if int(customers)
    ]
    lines += ["Set voltagebases=[11]", "CalcVoltageBases"]
    lines += [f"SetBusXY bus={pole} x={x} y={y}" for pole, _, x, y in poles]
    return "\n".join(lines) + "\n"


def make_damage(rng, spans):
    rows = [("node", "from", "to", "repair_time", "skills")]
    for number, (source, target, _) in enumerate(rng.sample(spans[3:], SPOTS)):
        time = rng.choice(["0:30", "0:45", "1:15", "2:00"])
        is_pole = number % 4 == 0
        rows.append((target, "", "", time, "digger") if is_pole else ("", source, target, time, ""))
    return rows


def read_rows(name):
    with (Path(__file__).parent / name).open(encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def main(folder):
    rng = random.Random(SEED)
    nx.write_graphml_xml(make_streets(), folder / "streets.graphml")
    make_orders(rng).save(folder / "orders.xlsx")
    vans = [
        ("name", "start", "end", "capacity", "available", "shift_end", "skills"),
        ("Blue van", "depot", "depot", 24, "08:00", "12:00", ""),
        ("Cold van", "depot", "depot", 20, "08:30", "12:30", "chilled"),
    ]
    write_rows(folder / "vans.csv", vans)

    spans, poles = read_rows("feeder.edges.csv"), read_rows("feeder.nodes.csv")
    (folder / "Master.dss").write_text(make_model(spans, poles), encoding="utf-8")
    write_rows(folder / "damage.csv", make_damage(rng, spans))
    crews = [
        ("name", "start", "available", "shift_end", "skills", "count"),
        ("Line crew", "substation", "06:00", "14:00", "", 2),
        ("Pole crew", "p49", "06:30", "14:30", "digger", 1),
    ]
    write_rows(folder / "crews.csv", crews)


if __name__ == "__main__":
    main(Path(__file__).parent)
