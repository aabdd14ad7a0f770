"""The plan as users get it: its data, with the methods that turn it into tables and files."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from fleetroute.result.plan import PlanData
from fleetroute.write.folder import write_plan
from fleetroute.write.geojson import routes_frame

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, eq=False)
class Plan(PlanData):
    """Which vessel visits which site, when, and by which way. `fleetroute.plan` makes it.

    A plan is frozen. Its attributes are the fields of plan.json, unrounded and with tuples for
    lists. Hours count from the plan's start, and positions are WGS84 degrees.

    Attributes:
        name: The job's name.
        method: The solver's method.
        depart: The date of hour 0 in UTC, or None if the job has no dates.
        timezone: The job's time zone, as a `tzinfo`.
        tmax_h: The hour at which the last vessel is done.
        optimal: Whether it is proved that no plan is better.
        lower_bound_h: A Tmax that no plan with as many sites can beat.
        greedy_tmax_h: The greedy rule's Tmax, or None if that rule visits fewer sites or cannot
            keep the job's rules.
        total_distance_nm: The distance that all vessels sail together.
        vessels: For each vessel its `name`, `stops`, `port_calls`, `distance_nm` and `finish_h`.
        unvisited: Each `site` that no vessel visits, with its `reason`.
        narrows: Each narrows that is passed, with its `lat`, `lon`, `width_m` and `saves_nm`.
        warnings: What a planner should know before using the plan.
    """

    @property
    def routes(self) -> "GeoDataFrame":
        """The tracks, in EPSG:4326.

        There is a row for each vessel that sails, with `vessel`, `distance_nm`, `finish_h`,
        `sites` and `geometry`.
        """
        return routes_frame(self)

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the map, the schedule and the plotter files: all of them, or none.

        Args:
            folder: Where to write. It is made if need be, and an earlier plan in it is replaced.

        Returns:
            The paths of the files.

        Raises:
            InputError: The folder cannot be written.
        """
        return write_plan(self, self._chart, Path(folder), plotter=self._plotter)
