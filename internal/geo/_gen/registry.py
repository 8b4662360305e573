"""Writes systems.txt and datums.txt from the EPSG dataset, as PROJ installs it (Debian: python3-gdal)."""

import collections
import os
import re
import sqlite3
from typing import NamedTuple

from osgeo import gdal, osr

SUPPORTED = {"longlat", "utm", "tmerc", "merc", "lcc", "aea", "laea", "somerc", "sterea"}
OF_THE_DATUM = {"datum", "ellps", "a", "b", "rf", "R", "towgs84", "nadgrids", "pm", "no_defs", "wktext", "type"}
DEFAULTS = {"+lat_0=0", "+lon_0=0", "+x_0=0", "+y_0=0", "+k=1", "+k_0=1", "+units=m"}
WORST_METRES = 15
COORDINATE_FRAME, ARC_SECOND = 9607, 4.84813681109535e-06
# Where the widest shift is not that of the country whose roads are mapped in the datum.
PREFERRED = {6267: 1173, 6230: 1133, 6314: 1777, 6312: 1618}

folder = next(path for path in osr.GetPROJSearchPaths() if os.path.exists(path + "/proj.db"))
db = sqlite3.connect(f"file:{folder}/proj.db?mode=ro", uri=True)


class Shift(NamedTuple):
    code: int
    metres: float
    area: float
    params: list[float]


def shifts(datum: int) -> list[Shift]:
    found = []
    for code, metres, method, tx, ty, tz, rx, ry, rz, turn, stretch, scale, south, north, west, east in db.execute(
        """select h.code, h.accuracy, h.method_code, tx, ty, tz, rx, ry, rz, r.conv_factor, scale_difference, s.conv_factor,
                  south_lat, north_lat, west_lon, east_lon
           from helmert_transformation_table h
           join geodetic_crs g on g.auth_name = h.source_crs_auth_name and g.code = h.source_crs_code
           join usage u on u.object_table_name = 'helmert_transformation' and u.object_auth_name = 'EPSG' and u.object_code = h.code
           join extent e on e.auth_name = u.extent_auth_name and e.code = u.extent_code
           left join unit_of_measure r on r.auth_name = 'EPSG' and r.code = h.rotation_uom_code
           left join unit_of_measure s on s.auth_name = 'EPSG' and s.code = h.scale_difference_uom_code
           where h.auth_name = 'EPSG' and not h.deprecated and h.target_crs_code = 4326 and h.method_code in (9603, 9606, 9607)
             and h.translation_uom_code = 9001 and g.datum_code = ? and h.accuracy <= ?""", (datum, WORST_METRES)):
        params = [tx, ty, tz]
        if rx is not None:
            turn *= (-1 if method == COORDINATE_FRAME else 1) / ARC_SECOND
            params += [rx * turn, ry * turn, rz * turn, stretch * scale * 1e6]
        found.append(Shift(code, metres, (north - south) * ((east - west) % 360 or 360), params))
    return found


def best_shift(datum: int, modern: bool) -> Shift | None:
    """The most accurate of the shifts that cover most of the datum's land."""
    found = shifts(datum)
    if modern and all(abs(p) < 3 for shift in found for p in shift.params[:3]):
        return Shift(0, 0, 0, [])
    wide = [shift for shift in found if shift.area >= 0.7 * max(other.area for other in found)]
    preferred = [shift for shift in found if shift.code == PREFERRED.get(datum)]
    return min(preferred or wide, key=lambda shift: (shift.metres, -shift.code), default=None)


def fold(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name.removeprefix("D_").replace("+", "plus").lower())


def datums() -> dict[int, str]:
    lines = {}
    rows = db.execute(
        """select d.code, d.name, d.prime_meridian_code, e.semi_major_axis * u.conv_factor,
                  coalesce(e.inv_flattening, e.semi_major_axis / (e.semi_major_axis - e.semi_minor_axis))
           from geodetic_datum d join ellipsoid e on e.auth_name = d.ellipsoid_auth_name and e.code = d.ellipsoid_code
           join unit_of_measure u on u.auth_name = e.uom_auth_name and u.code = e.uom_code
           where d.auth_name = 'EPSG' and not d.deprecated order by d.code""").fetchall()
    by_name = {row[1]: row[0] for row in rows}
    for code, name, meridian, radius, flattening in rows:
        greenwich = code if meridian == 8901 else by_name.get(name.rsplit(" (", 1)[0], code)
        shift = best_shift(greenwich, abs(radius - 6378137) < 1)
        if shift and flattening:
            aliases = db.execute("select alt_name from alias_name where table_name = 'geodetic_datum' and code = ? and source = 'ESRI'", (code,))
            names = sorted({fold(name), fold(name.removesuffix(" ensemble")), *(fold(alias) for alias, in aliases)})
            params = ",".join(f"{round(p, 6) + 0:.10g}" for p in shift.params) or "0,0,0"
            lines[code] = f"{radius:.11g} {flattening:.12g} {params} {shift.metres:g} {code} {' '.join(names)}"
    return lines


def systems(known: dict[int, str]) -> list[str]:
    codes = collections.defaultdict(list)
    for authority, code in db.execute(
        """select auth_name, code from projected_crs where auth_name = 'EPSG' or auth_name = 'ESRI' and code between 102629 and 102798
           union select auth_name, code from geodetic_crs where auth_name = 'EPSG' and type like 'geographic%' order by 2""").fetchall():
        crs = osr.SpatialReference()
        crs.SetFromUserInput(f"{authority}:{code}")
        datum, text = int(crs.GetAuthorityCode("DATUM") or 0), crs.ExportToProj4()
        params = dict(field[1:].partition("=")[::2] for field in text.split())
        if datum not in known or not params or "nadgrids" in params:
            continue
        if "pm" in params:
            if params["proj"] in ("longlat", "utm"):
                continue
            params["lon_0"] = f"{float(params.get('lon_0', 0)) + float(crs.GetAttrValue('PRIMEM', 1)):.12g}"
        fields = [f"+{key}={value}".rstrip("=") for key, value in params.items() if key not in OF_THE_DATUM]
        fields = [field for field in fields if field not in DEFAULTS] if params["proj"] in SUPPORTED else fields[:1]
        short = re.sub(r"-?\d+\.\d{9,}", lambda number: f"{float(number[0]):.11g}", " ".join(fields))
        codes[short].append(f"{code}:{datum}")
    return [f"{' '.join(users)} {text}" for text, users in codes.items()]


def write(name: str, columns: str, lines: list[str]) -> None:
    version, = db.execute("select value from metadata where key = 'EPSG.VERSION'").fetchone()
    with open(name, "w") as file:
        print(f"# Generated by _gen/registry.py. Derived from the EPSG Dataset {version}, owned by IOGP (https://epsg.org).", file=file)
        print("# " + columns, *lines, sep="\n", file=file)


gdal.PushErrorHandler("CPLQuietErrorHandler")
known = datums()
write("datums.txt", "Radius, inverse flattening, shift to WGS 84, its accuracy in metres, then the datum's code and names.", list(known.values()))
write("systems.txt", "Each system's code with its datum's, then the projection that they share.", systems(known))
