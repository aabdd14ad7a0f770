"""The solver's sea: the grid, the ways, and how each kind of vessel fares."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetroute.chart.plane import Plane
from fleetroute.common.arrays import Floats, Ints, Singles
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.forecast import Forecast
from fleetroute.job.job import Job
from fleetroute.job.sea.foul_weather import foul_spells, site_weather
from fleetroute.job.sea.grid import sea_grid, turning_hours
from fleetroute.network.build import Network
from fleetroute.network.graph import AllWays
from fleetroute.read.area import Vessel
from fleetroute.solver import sea

MOST_STEPS_A_DEPARTURE = 16
REMEMBERED_BITS = 16, 23  # the least and the most
GAIN_MARGIN = 1.02  # the steps measure a way on a sphere


def sea_fields(job: Job) -> dict[str, Any]:
    """`Problem.sea` and `Problem.hull`, if the job has a forecast."""
    if not (forecast := job.forecast):
        return {}
    vessels, clock, nodes = job.area.vessels, job.area.clock, range(len(job.given))
    keys = [
        (row, v.speed_kn, v.speed_in_waves, v.max_wave_m, v.max_wind_kn)
        for row, v in zip(job.draught_class, vessels, strict=True)
    ]
    kinds = dict(zip(keys, vessels, strict=True))
    hours = turning_hours(forecast, min(clock.hours(v.depart or 0.0) for v in vessels))
    ways = [_ways_in(job.network.plane, own.network) for own in job.classes]
    grid = sea_grid(forecast, job.network.plane, np.vstack([own.xy for own in ways]), hours)
    by_node = np.zeros((len(ways), len(nodes)), sea.NODE_WAY)
    exits = [job.points(node)[-1] for node in nodes]
    by_node["left_at"] = [own.vertex[exits] for own in ways]
    by_node["goal"] = [own.goal for own in ways]
    hulls, curves = _hulls(list(kinds.values()), grid.values)
    hulls["draught"] = [row for row, *_ in kinds]
    # A step crosses about one cell of the forecast, which is two of the grid.
    step_nm = max(2 * grid.cell_nm, forecast.cell_m / METRES_PER_NM / 2)
    steps = math.ceil(sea.DEPARTURE_STEP_H * hulls["speed"].max() / step_nm)
    bits = int(np.clip(math.log2(len(hulls) * len(nodes) ** 2) + 8, *REMEMBERED_BITS))
    built = sea.Sea(
        grid.corner_nm,
        grid.cell_nm,
        sea.DEPARTURE_STEP_H / min(steps, MOST_STEPS_A_DEPARTURE),
        hours,
        grid.values,
        _stacked([own.xy / METRES_PER_NM for own in ways], 0),
        _stacked([own.toward for own in ways], sea.ARRIVED),
        by_node,
        hulls,
        curves,
        *_spells(job, forecast, list(kinds.values()), hulls["draught"], hours),
        delays=np.zeros(2**bits, np.int64),
    )
    return {"sea": built, "hull": [list(kinds).index(key) for key in keys]}


def _ways_in(plane: Plane, network: Network) -> AllWays:
    """A job with stray positions may have another centre for each class."""
    ways = network.all_ways()
    if network.plane is plane:
        return ways
    return ways._replace(xy=plane.project(network.plane.unproject(ways.xy)))


def _stacked(tables: list[NDArray[Any]], filler: int) -> NDArray[Any]:
    """Each is filled out to the size of the largest."""
    if not tables[1:]:
        return np.ascontiguousarray(tables[0][np.newaxis])
    shape = np.max([table.shape for table in tables], axis=0)
    stack = np.full((len(tables), *shape), filler, tables[0].dtype)
    for own, table in zip(stack, tables, strict=True):
        own[: len(table), : table.shape[1]] = table
    return stack


def _hulls(vessels: list[Vessel], grid: Singles) -> tuple[NDArray[Any], Floats]:
    current_kn = float(np.hypot(grid[..., sea.CURRENT_X], grid[..., sea.CURRENT_Y]).max())
    # By the formula, a sea from dead astern helps a little.
    push_kn = (sea.LOSS_EASING * math.pi - sea.HEAD_SEA_LOSS) * grid[..., sea.WAVE_HEIGHT].max()
    own_curves = [_curve(vessel) for vessel in vessels]
    hulls = np.zeros(len(vessels), sea.HULL)
    curves = np.zeros((len(vessels), max(map(len, own_curves)), 2))
    for number, (vessel, curve) in enumerate(zip(vessels, own_curves, strict=True)):
        gain_kn = curve[:, 1].max() - vessel.speed_kn if len(curve) else float(push_kn)
        top_kn = vessel.speed_kn + GAIN_MARGIN * (max(gain_kn, 0.0) + current_kn)
        hulls[number] = vessel.speed_kn, top_kn, len(curve), 0
        curves[number, : len(curve)] = curve
    return hulls, curves


def _curve(vessel: Vessel) -> Floats:
    if vessel.speed_in_waves is None:
        return np.empty((0, 2))
    given = () if isinstance(vessel.speed_in_waves, str) else vessel.speed_in_waves
    return np.array(sorted(({0.0: vessel.speed_kn} | dict(given)).items()))


def _spells(
    job: Job, forecast: Forecast, vessels: list[Vessel], classes: Ints, hours: Floats
) -> tuple[Ints, Floats]:
    spells: list[list[tuple[float, float]]] = [[] for _ in range(len(vessels) * len(job.given))]
    is_limited = any(min(vessel.max_wave_m, vessel.max_wind_kn) < math.inf for vessel in vessels)
    for node in job.open_sites if is_limited else ():
        points = job.points(node)
        used = [tuple(own.network.snapped[point] for point in points) for own in job.classes]
        weathers = {
            own: site_weather(forecast, np.array([(at.lon, at.lat) for at in own]), hours)
            for own in set(used)
        }
        for hull, vessel in enumerate(vessels):
            first, weather = hull * len(job.given), weathers[used[classes[hull]]]
            spells[first + node] = spells[first + points[-1]] = foul_spells(weather, vessel, hours)
    firsts = np.cumsum([0, *map(len, spells)], dtype=np.int32)
    return firsts, np.array([spell for own in spells for spell in own], float).reshape(-1, 2)
