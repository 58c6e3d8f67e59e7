"""What the columns of a table mean, going by their names."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from mlp.errors import InputError, listing
from mlp.model.units import unit_in

_NODE_WORDS = ("", "node", "id", "nodeid", "bus", "vertex", "stop", "name")
_SOURCES = ("source", "from", "origin", "src", "start", "tail", "von")
_TARGETS = ("target", "to", "destination", "dest", "dst", "end", "head", "nach")


def _ends(words: tuple[str, ...], number: int, short: str) -> list[str]:
    before = [word + node for word in words for node in _NODE_WORDS]
    after = [node + word for word in (*words, str(number)) for node in _NODE_WORDS[1:]]
    return [" ".join(before + after), short]


# For each role, its names in falling order of preference. Names in one string are equals, so a
# table that has two of them is ambiguous.
_NAMES = {
    "source": _ends(_SOURCES, 1, "u i nodea"),
    "target": _ends(_TARGETS, 2, "v j nodeb"),
    "length": [
        "length distance dist len weight länge laenge distanz entfernung longueur distancia",
        "cost time traveltime duration minutes seconds km m metres meters miles w d",
    ],
    "node": [
        "node nodeid",
        "id",
        "label",
        "stop stopid vertex bus osmid point pointid",
        "name nodename stopname",
        "customer customerid custno location site city place address knoten",
    ],
    "x": ["x xcoord xcoordinate coordx posx xpos", "easting"],
    "y": ["y ycoord ycoordinate coordy posy ypos", "northing"],
    "z": ["z zcoord zcoordinate coordz posz zpos"],
    "lat": ["lat latitude breite breitengrad"],
    "lon": ["lon lng long longitude längengrad"],
    "weight": ["weight weights nodeweight gewicht"],
    "service_time": ["servicetime servicetimes serviceduration"],
    "spot": ["node nodeid bus busid vertex junction", "spot", "id", "label", "name location"],
    "repair_time": [
        "repairtime repairminutes repairhours repairduration timetorepair repair",
        "servicetime serviceduration",
        "duration time minutes hours",
    ],
    "one_way": ["oneway directed"],
    "demand": ["demand demands", "load quantity"],
    "tw_early": [
        "twearly twstart twbegin twopen timewindowstart windowstart earliest earlieststart"
        " earliesttime ready readytime"
    ],
    "tw_late": [
        "twlate twend twclose timewindowend windowend latest lateststart latesttime due duedate"
        " duetime deadline"
    ],
    "skills": ["skills skill requiredskills"],
    "penalty": ["penalty penalties", "prize"],
    "unmodelled": ["capacity timewindow releasetime"],
    "vehicle": ["vehicle route"],
    "order": ["order sequence"],
}
_SHIFT_STARTS = "available availablefrom availableat shiftstart shiftbegin shiftfrom starttime"
_SHIFT_ENDS = "shiftend shiftto endtime until availableuntil availableto finish"
_FLEET_WORDS = " ".join(
    word + suffix
    for word in ("vehicle", "van", "truck", "crew", "team")
    for suffix in ("", "id", "name", "no", "number")
)
# The tables of a day's work are asked for by name, so their columns may go by more names.
_NAMES |= {
    "stop_id": [
        "id",
        " ".join(
            word + suffix
            for word in ("stop", "order", "job", "task", "ticket", "delivery", "workorder")
            for suffix in ("id", "no", "nr", "number")
        ),
        "label",
        "stop order job task ticket workorder",
        "ref reference",
        "name stopname",
        "customerid custno clientid",
        "customer client",
        "location site place address",
    ],
    "stop_node": ["node nodeid", "bus busid vertex junction osmid knoten"],
    "priority": [_NAMES["weight"][0] + " priority prio"],
    "stop_service": [
        *_NAMES["service_time"],
        "service serviceminutes servicemins servicehours serviceseconds",
        "duration durationminutes minutes",
    ],
    "stop_demand": [*_NAMES["demand"], "qty"],
    "stop_early": [*_NAMES["tw_early"], "windowfrom windowopen twfrom notbefore open opens"],
    "stop_late": [*_NAMES["tw_late"], "windowto windowclose twto notafter dueby close closes"],
    "vague_window": ["window slot timeslot from to start end starttime endtime timefrom timeto"],
    "vehicle_name": ["name", _FLEET_WORDS, "id", "label", "driver technician"],
    "start": ["start startnode startbus", "depot yard base home origin from", "node nodeid bus"],
    "end": ["end endnode endbus", "enddepot destination to"],
    "shift_start": [_SHIFT_STARTS, *_NAMES["tw_early"]],
    "shift_end": ["twlate", _SHIFT_ENDS, _NAMES["tw_late"][0].removeprefix("twlate")],
    "capacity": ["capacity", "maxload payload"],
    "count": ["count", "quantity qty vehicles crews"],
    "of_vehicles": ["capacity count available shiftstart shiftend start startnode depot yard"],
    "vehicle_unmodelled": ["speed shift hours maxdistance maxstops range cost fixedcost break"],
}
for _axis in ("x", "y", "lat", "lon"):
    _words = " ".join(_NAMES[_axis]).split()
    _NAMES[f"start_{_axis}"], _NAMES[f"end_{_axis}"] = (
        [" ".join(f"{place}{word} {word}{place}" for place in places for word in _words)]
        for places in (("start", "depot", "yard"), ("end",))
    )
    _NAMES[f"start_{_axis}"] += _NAMES[_axis]
# The roles of the columns from which those tables fill each keyword.
_LIMIT_ROLES = {
    "demand": "stop_demand",
    "tw_early": "stop_early",
    "tw_late": "stop_late",
    "skills": "skills",
    "penalty": "penalty",
}
STOP_ROLES = {"node_weight": "priority", "service_time": "stop_service", **_LIMIT_ROLES}
DAMAGE_ROLES = {"service_time": "repair_time", **_LIMIT_ROLES}
VEHICLE_ROLES = {
    "available": "shift_start",
    "tw_late": "shift_end",
    "capacity": "capacity",
    "skills": "skills",
    "count": "count",
}
# The columns that these keywords default to.
ROLE_OF_KEYWORD = {"node_weight": "weight", "service_time": "service_time"}
# Each of these keywords is a role too, but defaults to its column only with ``constraints=True``.
LIMIT_KEYWORDS = ("demand", "tw_early", "tw_late", "skills", "penalty")
_RANKS = {
    role: {name: rank for rank, names in enumerate(tiers) for name in names.split()}
    for role, tiers in _NAMES.items()
}
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|(?<=\w)[ _](k?m|kg|ft|mi|min|s|sec|h|deg|kw)$")


def _key(name: str) -> str:
    """Reduce ``Travel time (min)`` to ``traveltime``."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", name.strip().casefold()))


class PointColumns(NamedTuple):
    """The columns that hold coordinates, and whether they are (latitude, longitude)."""

    axes: list[int]
    geographic: bool


class Header:
    """Column names, matched whatever their letter case, punctuation and unit."""

    def __init__(self, names: Iterable[object]) -> None:
        self.names = [str(name) for name in names]
        self._keys = [_key(name) for name in self.names]

    def all(self, role: str) -> list[int]:
        """Return every column whose name suits `role`."""
        return [column for column, key in enumerate(self._keys) if key in _RANKS[role]]

    def has(self, *roles: str) -> bool:
        """Tell whether each of the roles has a column."""
        return all(self.all(role) for role in roles)

    def without(self, columns: Collection[int | None]) -> "Header":
        """Return the header with these columns unnamed, so that they suit no role."""
        return Header("" if column in columns else name for column, name in enumerate(self.names))

    def unit(self, column: int) -> str | None:
        """Return the unit that a column's name states."""
        return unit_in(self.names[column])

    def has_points(self) -> bool:
        """Tell whether some columns hold coordinates."""
        return self.has("x", "y") or self.has("lat", "lon")

    def find(self, role: str, fix: str = "rename one") -> int | None:
        """Return the column that suits `role` best, or None. Refuse a tie."""
        ranks = {column: _RANKS[role][self._keys[column]] for column in self.all(role)}
        first = min(ranks.values(), default=0)
        best = [column for column, rank in ranks.items() if rank == first]
        if len(best) > 1:
            names = listing([self.names[column] for column in best])
            raise InputError(f"{names} could each be the {role.replace('_', ' ')}; {fix}")
        return best[0] if best else None

    def require(self, role: str) -> int:
        """Return the column for `role`, or refuse the table."""
        column = self.find(role)
        if column is None:
            raise InputError(f"there is no column {role!r} among {listing(self.names)}")
        return column

    def called(self, name: object) -> int | None:
        """Return the column that a user names: exactly or, failing that, loosely."""
        for names, wanted in ((self.names, str(name)), (self._keys, _key(str(name)))):
            if names.count(wanted) > 1:
                raise InputError(f"more than one column is called {name!r}")
            if wanted in names:
                return names.index(wanted)
        return None

    def length(self, weight: str) -> int | None:
        """Return the column that `weight=` names; with ``"auto"``, the one named like a length."""
        return (
            self.find("length", "choose with weight=") if weight == "auto" else self.called(weight)
        )

    def points(self, metric: str | None) -> PointColumns:
        """Return the columns of coordinates that suit `metric`."""
        planar, geographic = self.has("x", "y"), self.has("lat", "lon")
        if planar and geographic and metric is None:
            raise InputError(
                'there are both x, y and lat, lon; choose with metric="euclidean" or "haversine"'
            )
        if geographic and (metric == "haversine" or not planar):
            return PointColumns([self.require("lat"), self.require("lon")], True)
        if metric == "haversine":
            raise InputError('metric "haversine" needs columns called lat and lon, not x and y')
        axes = ("x", "y", "z") if self.has("z") else ("x", "y")
        return PointColumns([self.require(axis) for axis in axes], False)
