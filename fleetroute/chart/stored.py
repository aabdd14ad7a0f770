"""A chart in a form that pickles. The chart itself holds open files and locks."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel

from fleetroute.chart.chart import Chart, open_chart
from fleetroute.errors import InputError
from fleetroute.read.area import ChartSettings


@dataclass(frozen=True)
class StoredChart:
    """How to open a chart again, and how to tell that it is the same where it was used."""

    settings: ChartSettings
    digests: dict[int, bytes]  # by tile
    shallower: dict[str, "StoredChart"] = field(default_factory=dict)  # by vessel

    @classmethod
    def of(cls, chart: Chart, settings: ChartSettings) -> Self:
        settings = _with_absolute_paths(settings.model_copy(update={"min_depth_m": chart.depth_m}))
        shallower = {name: StoredChart.of(own, settings) for name, own in chart.shallower.items()}
        return cls(settings, dict(chart.digests), shallower)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.settings, self.digests, self.shallower)

    @cached_property
    def opened(self) -> Chart:
        chart = self._unchanged(open_chart(self.settings))
        chart_at = cache(chart.at_depth)
        for name, own in self.shallower.items():
            chart.shallower[name] = own._unchanged(chart_at(own.settings.min_depth_m))
        return chart

    def _unchanged(self, chart: Chart) -> Chart:
        if any(chart.digest(tile) != digest for tile, digest in self.digests.items()):
            raise InputError(
                "The chart has changed since this plan was pickled, so its routes may not be safe. "
                "Put back the chart's files, or plan again."
            )
        return chart


def _with_absolute_paths(value: Any) -> Any:
    if isinstance(value, Path):
        return value.absolute()
    if isinstance(value, BaseModel):
        given = {key: _with_absolute_paths(getattr(value, key)) for key in value.model_fields_set}
        return value.model_copy(update=given)
    return tuple(map(_with_absolute_paths, value)) if type(value) is tuple else value
