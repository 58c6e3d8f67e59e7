"""Coordinate systems: their text, whether they are in degrees, and the way between two."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from _minlatency.arrays import Floats
from mlp.errors import InputError
from mlp.model.extras import MissingExtraError, import_extra

WGS84 = "EPSG:4326"

# The usual systems in degrees, which are known without pyproj.
_IN_DEGREES = re.compile(
    r"EPSG:(4326|4979|4269|4267|4258|4283|4167|4171|4230|4277|4490|4612|4617|4674|6318|6668|7844)$"
    r"|(\S*:)?CRS:?84$|WGS ?84$|GEOG(CS|CRS)\b|.*\+proj=(longlat|latlong|lonlat|latlon)\b",
    re.IGNORECASE,
)
_EPSG = re.compile(r"(?:\+init=|urn:ogc:def:crs:)?(?:epsg:+)?(\d+)(?: \+\w*=?\w*)*", re.IGNORECASE)
_ENTRY = re.compile(r"""['"](\w+)['"]: *['"]?([^'",}]*)""")


def crs_text(crs: Any) -> str | None:
    """Return a system as text that pyproj takes. Older OSMnx gives a dictionary, or its text."""
    text = "" if crs is None else str(dict(crs) if isinstance(crs, Mapping) else crs).strip()
    if text.startswith("{") and '"type"' not in text:
        entries = (entry for entry in _ENTRY.findall(text) if entry[1] != "False")
        text = " ".join(f"+{key}={value}".removesuffix("=True") for key, value in entries)
    if code := _EPSG.fullmatch(text):
        return f"EPSG:{code[1]}"
    return None if text in ("", "None") else text


def is_geographic(crs: str | None) -> bool:
    """Tell whether a system is longitude and latitude."""
    if crs is None or _IN_DEGREES.match(crs):
        return crs is not None
    system = _known(crs)
    return system is not None and bool(system.is_geographic)


def plane_unit(crs: str | None) -> str | None:
    """Return the unit of a projected system's axes, if it is known to be metres or feet."""
    system = None if crs is None else _known(crs)
    name = system.axis_info[0].unit_name if system is not None and system.axis_info else ""
    return "m" if name == "metre" else "ft" if "foot" in name else None


def transformed(points: Floats, source: str, target: str) -> Floats:
    """Return rows of (x, y), or (longitude, latitude), in another system; NaN if it has none."""
    if source == target:
        return points
    pyproj = import_extra("pyproj", "geo")
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"coordinates cannot be taken from {source!r} to {target!r}") from None
    moved = np.column_stack(transformer.transform(*points.T.tolist()))
    return np.where(np.isfinite(moved), moved, np.nan)


def _known(crs: str) -> Any:
    try:
        pyproj = import_extra("pyproj", "geo")
    except MissingExtraError:
        return None
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        return None
