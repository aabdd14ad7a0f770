"""A site's several windows, on the plan's clock."""

from fleetroute.errors import InputError
from fleetroute.read.area.clock import Clock, shown
from fleetroute.read.sites.site import Site
from fleetroute.read.values.windows import Window


def check_windows(site: Site, clock: Clock) -> None:
    for opens, closes in site.windows:
        if clock.hours(closes) < clock.hours(opens):
            raise InputError(
                f"a window ends at {shown(closes, clock.zone)}, before it opens at "
                f"{shown(opens, clock.zone)}. Swap the two, or correct one."
            )


def with_merged_windows(site: Site, clock: Clock) -> Site:
    """The site with its windows in order, and those that overlap or touch made one."""
    if not site.windows[1:]:
        return site
    merged: list[Window] = []
    for opens, closes in sorted(site.windows, key=lambda window: clock.hours(window[0])):
        if merged and clock.hours(opens) <= clock.hours(merged[-1][1]):
            merged[-1] = merged[-1][0], max(merged[-1][1], closes, key=clock.hours)
        else:
            merged.append((opens, closes))
    return site.model_copy(update={"windows": tuple(merged)})
