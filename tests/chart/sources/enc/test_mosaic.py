import csv
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
from shapely import LineString, MultiPoint, Point, box

from fleetroute.chart import tiles
from fleetroute.chart.sources.enc import rules
from fleetroute.chart.sources.enc.cell import Cell, CellFeatures
from fleetroute.chart.sources.enc.mosaic import Mosaic, SurroundingLand
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.errors import InputError

SQUARE, AREA, SPOT = box(0, 0, 1, 1), box(0.4, 0.4, 0.6, 0.6), Point(0.5, 0.5)
LINE = LineString([(0.4, 0.5), (0.6, 0.5)])
LAND, SHALLOW, CLOSURE = Kind.LAND, Kind.SHALLOW, Kind.CLOSURE


def one(shape, **attributes):
    return CellFeatures(np.array([shape]), {name: [value] for name, value in attributes.items()})


def cell(*, covers=SQUARE, scale=80_000, **classes):
    return Cell(Path("XX4TEST.000"), scale, {"M_COVR": one(covers, CATCOV=1), **classes})


def kinds_at(point, *cells, min_depth_m=5):
    layers = Mosaic(list(cells)).layers("cells", min_depth_m)
    return [layer.kind for layer in layers if shapely.intersects(layer.shapes, point).any()]


@pytest.mark.parametrize(
    ("object_class", "features", "kind"),
    [
        *[("LNDARE", one(shape), LAND) for shape in (AREA, LINE, SPOT)],
        *[(name, one(LINE), LAND) for name in rules.STRUCTURES],
        ("SLCONS", one(LINE, WATLEV=3), SHALLOW),
        ("MORFAC", one(SPOT, CATMOR=7), None),
        *[(name, one(AREA), LAND) for name in ("ICEARE", "LOGPON", "VEGATN", "GRIDRN", "FORSTC")],
        *[("WRECKS", one(SPOT, CATWRK=category), LAND) for category in (4, 5)],
        ("WRECKS", one(SPOT, CATWRK=2), SHALLOW),
        ("OBSTRN", one(LINE, CATOBS=10), LAND),
        ("FSHFAC", one(LINE, CATFIF=1), LAND),
        ("NEWOBJ", one(SPOT, WATLEV=2), LAND),
        ("NEWOBJ", one(SPOT), None),
        ("GATCON", one(LINE, DRVAL1=3), SHALLOW),
        ("GATCON", one(LINE), None),
        ("BRIDGE", one(AREA), None),
        *[("DEPARE", one(AREA, DRVAL1=m, DRVAL2=9), SHALLOW) for m in (-0.4, 4.9, np.nan)],
        ("DEPARE", one(AREA, DRVAL1=5), None),
        ("DRGARE", one(AREA, DRVAL1=3), SHALLOW),
        ("DRGARE", one(AREA, DRVAL1=12), None),
        ("UNSARE", one(AREA), SHALLOW),
        *[(name, one(SPOT, VALSOU=np.nan, WATLEV=3), SHALLOW) for name in rules.DANGERS],
        ("WRECKS", one(AREA, VALSOU=4.9, WATLEV=3), SHALLOW),
        ("WRECKS", one(SPOT, VALSOU=5, WATLEV=3), None),
        *[("UWTROC", one(SPOT, VALSOU=6, WATLEV=level), LAND) for level in (1, 2, 4, 5, 7)],
        ("OBSTRN", one(LINE, VALSOU=-1), LAND),
        ("SOUNDG", one(MultiPoint([(0.5, 0.5, 4.9), (0.1, 0.1, 9)])), SHALLOW),
        ("SOUNDG", one(MultiPoint([(0.5, 0.5, 5), (0.1, 0.1, 1)])), None),
        *[("RESARE", one(AREA, RESTRN=codes), CLOSURE) for codes in ("7", "1,7,16")],
        *[("RESARE", one(AREA, RESTRN=codes), None) for codes in ("1", "16,17", "27", "8", None)],
        ("MIPARE", one(AREA, RESTRN="7"), CLOSURE),
    ],
)
def test_each_rule(object_class, features, kind):
    chart = cell(**{object_class: features})
    assert kinds_at(SPOT, chart) == ([kind] if kind else [])
    assert kinds_at(SPOT, chart, min_depth_m=None) == ([kind] if kind in (LAND, CLOSURE) else [])


def test_classes_agree_with_the_catalogue():
    path = Path(pyogrio.__file__).parent / "gdal_data" / "s57objectclasses.csv"
    if not path.exists():
        pytest.skip("needs the S-57 catalogue that pyogrio's wheels ship")
    rows = csv.DictReader(path.read_text("latin-1").splitlines())
    known = {row["Acronym"]: row["Attribute_A"] for row in rows if 0 < int(row["Code"]) < 1000}
    assert set(known) >= rules.LAND_CLASSES | rules.DEPTH_CLASSES
    assert set(rules.REGULATED) == {name for name in known if "RESTRN" in known[name]}


def test_a_closure_says_what_it_is_and_a_restriction_is_a_warning():
    mosaic = Mosaic(
        [cell(RESARE=one(AREA, RESTRN="7"), MIPARE=one(AREA, RESTRN="4,8", OBJNAM="Range B"))]
    )
    assert mosaic.layers("cells", None)[-1].name == "restricted area (entry prohibited, XX4TEST)"
    assert ["Range B" in warning for warning in mosaic.warnings] == [True]


@pytest.mark.parametrize(
    ("classes", "noun"),
    [
        ({"RESARE": one(AREA, CATREA="1")}, "safety zone"),
        ({"RESARE": one(AREA, CATREA="14", RESTRN="1,3")}, "minefield"),
        ({"RESARE": one(AREA, CATREA="4,9")}, "military area and nature reserve"),
        ({"RESARE": one(AREA)}, "restricted area"),
        ({"MIPARE": one(AREA)}, "military practice area"),
        ({"RESARE": one(AREA, CATREA="22", RESTRN="3")}, None),
        ({"CBLARE": one(AREA)}, None),
    ],
)
def test_an_open_area_that_may_be_unsafe_is_named(classes, noun):
    mosaic = Mosaic([cell(**classes)])
    (layer,) = mosaic.layers("cells", None)
    entered = layer.cautions_at(np.array([[0.1, 0.1], [0.5, 0.5]]))
    expected = [(f"{noun} of XX4TEST", [False, True])] if noun else []
    assert [(title, inside.tolist()) for title, inside in entered] == expected
    assert [f"({noun})" in warning for warning in mosaic.warnings] == [True] * len(expected)


@pytest.mark.parametrize("order", [1, -1])
def test_the_larger_scale_wins_where_it_has_coverage(order):
    coarse = cell(LNDARE=one(SQUARE))
    fine = cell(covers=AREA, scale=10_000, UWTROC=one(Point(0.45, 0.45)))
    cells = [coarse, fine][::order]
    assert kinds_at(SPOT, *cells) == []
    assert kinds_at(Point(0.45, 0.45), *cells) == [SHALLOW]
    assert kinds_at(Point(0.2, 0.2), *cells) == [LAND]


def test_cells_of_one_scale_both_count():
    assert kinds_at(SPOT, cell(LNDARE=one(AREA)), cell(UNSARE=one(AREA))) == [LAND, SHALLOW]


@pytest.mark.parametrize("min_depth_m", [None, 5])
def test_one_layer_reports_what_is_not_covered(min_depth_m):
    areas = CellFeatures(np.array([AREA, SQUARE - AREA]), {"CATCOV": [1, 2]})
    layers = Mosaic([cell(M_COVR=areas)]).layers("cells", min_depth_m)
    lonlat = np.array([[0.5, 0.5], [0.1, 0.1], [9.0, 9.0]])
    assert sum(layer.unchecked(lonlat) for layer in layers).tolist() == [0, 1, 1]


def test_a_cell_without_coverage_is_refused():
    with pytest.raises(InputError, match="M_COVR"):
        Mosaic([cell(M_COVR=CellFeatures())])


def test_the_coastline_counts_only_outside_the_cells():
    coastline = ShapeLayer("world", LAND, np.array([box(-3, -3, 3, 3)]))
    around = SurroundingLand(coastline, AREA)
    (tile,) = tiles.tiles_around(np.array([[0.5, 0.5]]), 0.0)
    assert shapely.area(around.pieces(tile)).sum() == pytest.approx(1 - AREA.area)
    assert len(around.inland)
    assert not shapely.intersects(around.inland, AREA).any()
    assert around.fingerprint(tile) != SurroundingLand(coastline, SQUARE).fingerprint(tile)
