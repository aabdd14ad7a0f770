"""The plan as users get it: its data, with the methods that turn it into tables and files."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetroute.chart.chart import Chart
from fleetroute.chart.stored import StoredChart
from fleetroute.result.plan import PlanData
from fleetroute.write.folder import write_plan
from fleetroute.write.geojson import routes_frame

if TYPE_CHECKING:
    import folium
    from geopandas import GeoDataFrame
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Plan(PlanData):
    """Which vessel visits which site, when, and by which way. `fleetroute.plan` makes it.

    A plan is frozen. Its attributes are the fields of plan.json, unrounded and with tuples for
    lists. Hours count from the plan's start, and positions are WGS84 degrees.

    It can be pickled. The copy opens the chart's files again when it is written or drawn.

    Attributes:
        name: The job's name.
        method: The solver's method, or "given" for an order that `evaluate` timed.
        objective: What the plan seeks: "tmax", "cost" or "profit".
        cost: That of all vessels, in the area file's currency. In a replan, money is of the whole
            voyage, the past included.
        value: That of the sites which are visited. It is 0 unless the objective is "profit".
        profit: The value less the cost.
        depart: The date of hour 0 in UTC, or None if the job has no dates.
        timezone: The job's time zone, as a `tzinfo`.
        tmax_h: The hour at which the last vessel is done.
        optimal: Whether it is proved that no plan is better by the objective.
        lower_bound_h: A Tmax that no plan with as many sites can beat, whatever the objective.
        greedy_tmax_h: The greedy rule's Tmax, or None if that rule visits fewer sites or cannot
            keep the job's rules.
        total_distance_nm: The distance that all vessels sail together.
        checked: One line that says what the routes were checked against.
        vessels: For each vessel its `name`, `stops`, `port_calls`, `distance_nm`, `finish_h`,
            `cost`, `value` and `profit`. A day boat's night is a port call that `is_night`. Its
            `lanes` has the `kind`, `name` and `length_m` of each part in a traffic scheme.
        unvisited: Each `site` that no vessel visits, with its `reason`.
        narrows: Each narrows that is passed, with its `lat`, `lon`, `width_m` and `saves_nm`.
        broken: Each limit that an order timed by `evaluate` breaks, as a sentence.
        given_order: The `tmax_h`, `sites`, `broken`, `cost`, `value` and `profit` of the order
            that `plan` started from, or None.
        warnings: What a planner should know before using the plan.
    """

    @property
    def routes(self) -> "GeoDataFrame":
        """The tracks, in EPSG:4326.

        There is a row for each vessel that sails, with `vessel`, `distance_nm`, `finish_h`,
        `sites` and `geometry`. A job with money adds `cost`, `value` and `profit`.
        """
        return routes_frame(self)

    @property
    def schedule(self) -> "DataFrame":
        """The rows and columns of schedule.csv, with numbers and dates as such.

        `evaluate` takes it back as an order.
        """
        from fleetroute.write.tables import schedule_frame

        return schedule_frame(self)

    @property
    def sites(self) -> "GeoDataFrame":
        """A point in EPSG:4326 for each site, in the order of the site list.

        `status` is planned, done or unvisited. A visit has its `vessel`, `order` and hours, and
        an unvisited site its `reason`. Under `objective: profit` there is each site's `value`.
        The site list's own columns follow.
        """
        from fleetroute.write.tables import sites_frame

        return sites_frame(self)

    def map(self) -> "folium.Map":
        """The plan's map, which shows in a notebook and needs no network.

        Returns:
            A new `folium.Map`. Add your own layers to it, and `save` it.

        Raises:
            InputError: The plan was pickled, and its chart's files have changed since.
        """
        from fleetroute.write.map.plan_map import folium_map  # slow to load

        return folium_map(self, self._open_chart())

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the map, the schedule and the plotter files: all of them, or none.

        Args:
            folder: Where to write. It is made if need be, and an earlier plan in it is replaced.

        Returns:
            The paths of the files.

        Raises:
            InputError: The folder cannot be written.
        """
        return write_plan(self, self._open_chart(), Path(folder), plotter=self._plotter)

    def __getstate__(self) -> dict[str, Any]:
        if isinstance(self._chart, Chart) and self._area:
            return vars(self) | {"_chart": StoredChart.of(self._chart, self._area.chart)}
        return vars(self)

    def _open_chart(self) -> Chart:
        chart: Chart | StoredChart = self._chart
        return chart.opened if isinstance(chart, StoredChart) else chart
