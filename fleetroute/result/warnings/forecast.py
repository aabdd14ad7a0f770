"""Where the forecast says nothing, and where it is worse than a vessel should be out in."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import along_track_m, from_vectors, to_vectors
from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.forecast import Conditions, Forecast
from fleetroute.job.job import Job
from fleetroute.read.area import Vessel
from fleetroute.read.area.clock import Clock, shown
from fleetroute.read.area.cross_checks import weather_warnings
from fleetroute.result.plan import Passage, VesselPlan

SAMPLES_A_VOYAGE = 1000
LEAST_CALM_SHARE = 0.005
ABOVE_BY = 1.001  # work begins exactly as the waves fall to the limit


def forecast_warnings(job: Job, voyages: Sequence[VesselPlan]) -> Iterator[str]:
    """Refuses a forecast that says nothing of any place and hour of the plan."""
    if not (forecast := job.forecast):
        return
    yield from forecast.warnings
    yield from weather_warnings(job.area.vessels, forecast.quantities)
    clock, samples = job.area.clock, {}
    for vessel, voyage in zip(job.area.vessels, voyages, strict=True):
        if not voyage.sails or voyage.finish_h <= voyage.depart_h:
            continue
        hours = np.linspace(voyage.depart_h, voyage.finish_h, 2 * SAMPLES_A_VOYAGE + 1)[1::2]
        met = forecast.along(_positions(voyage, hours), hours)
        samples[voyage] = met
        passages = [each for each in voyage._passages if each]
        yield from _sailing_warnings(vessel, passages, clock)
        yield from _stemming_warnings(vessel, passages, clock)
        yield from _waiting_warnings(vessel, voyage, hours, met, clock)
    if samples:
        yield from _calm_warnings(forecast, samples, clock)


def _positions(voyage: VesselPlan, hours: Floats) -> Floats:
    track = voyage.lonlat
    reached_m = along_track_m(track)
    share = np.interp(hours, *voyage.progress.T) / (voyage.distance_nm or 1.0)
    axes = [np.interp(share * reached_m[-1], reached_m, axis) for axis in to_vectors(track).T]
    return from_vectors(np.column_stack(axes))


def _when(clock: Clock, hour: float) -> str:
    date = f" ({shown(clock.start + timedelta(hours=hour), clock.zone)})" if clock.start else ""
    return f"{hour:.1f} h{date}"


def _where_and_when(passage: Passage, row: int, clock: Clock) -> str:
    lon, lat = passage.lonlat[row].tolist()
    return f"{lat:.3f}, {lon:.3f} at {_when(clock, float(passage.hours[row]))}"


def _sailing_warnings(vessel: Vessel, passages: list[Passage], clock: Clock) -> Iterator[str]:
    for key, field, words in (
        ("max_wave_m", "wave_height_m", "waves of up to {:.1f} m"),
        ("max_wind_kn", "wind_kn", "wind of up to {:.0f} kn"),
    ):
        limit, values = getattr(vessel, key), [np.nan_to_num(getattr(p, field)) for p in passages]
        if not values or max(own.max() for own in values) <= ABOVE_BY * limit:
            continue
        worst = int(np.argmax([own.max() for own in values]))
        place = _where_and_when(passages[worst], int(values[worst].argmax()), clock)
        yield (
            f"{quoted(vessel.name)} sails through {words.format(values[worst].max())}, above its "
            f"{key} of {limit:g}. The worst is at {place}. The limit stops only the work, so "
            "judge the passage, or give the vessel a later depart."
        )


def _stemming_warnings(vessel: Vessel, passages: list[Passage], clock: Clock) -> Iterator[str]:
    waits = [(own, np.diff(own.hours) * (np.diff(own.sailed_nm) == 0)) for own in passages]
    if (total_h := sum(spans_h.sum() for _, spans_h in waits)) > 0.05:
        passage, spans_h = next(wait for wait in waits if wait[1].any())
        yield (
            f"{quoted(vessel.name)} cannot stem the current, and waits {total_h:.1f} h for it in "
            f"all, first at {_where_and_when(passage, int(np.argmax(spans_h > 0)), clock)}. "
            "Check that it can lie there."
        )


def _waiting_warnings(
    vessel: Vessel, voyage: VesselPlan, hours: Floats, met: Conditions, clock: Clock
) -> Iterator[str]:
    is_foul = met.wave_height_m > ABOVE_BY * vessel.max_wave_m
    is_foul |= met.wind_kn > ABOVE_BY * vessel.max_wind_kn
    foul_h = hours[is_foul]
    waits = [
        f"{quoted(stop.site)} for {stop.wait_h:.1f} h from {_when(clock, stop.arrive_h)}"
        for stop in voyage.stops
        if ((foul_h > stop.arrive_h) & (foul_h < stop.arrive_h + stop.wait_h)).any()
    ]
    if waits:
        yield (
            f"{quoted(vessel.name)} waits at sea in weather above its limit, at "
            f"{first_few(waits)}. To wait in harbour instead, give it a later depart."
        )


def _calm_warnings(
    forecast: Forecast, samples: dict[VesselPlan, Conditions], clock: Clock
) -> Iterator[str]:
    spans_h = [voyage.finish_h - voyage.depart_h for voyage in samples]
    fields = {"current": "current_east_ms", "waves": "wave_height_m", "wind": "wind_east_ms"}
    shares = {
        quantity: np.average(
            [np.isnan(getattr(met, field)).mean() for met in samples.values()], weights=spans_h
        )
        for quantity, field in fields.items()
        if quantity in forecast.quantities
    }
    since, until = (_when(clock, float(hour)) for hour in forecast.hours[[0, -1]])
    if min(shares.values(), default=1.0) == 1:
        raise InputError(
            f"The forecast, {first_few(list(forecast.names))}, has no value for any place and hour "
            f"of the plan. Near the job it holds {' and '.join(shares)} from {since} to {until}. "
            "Fetch one that covers the job, or change depart."
        )
    lacking = [f"no {what} for {s:.0%}" for what, s in shares.items() if s > LEAST_CALM_SHARE]
    if lacking:
        yield (
            f"The forecast has {' and '.join(lacking)} of the fleet's time, where the plan is "
            "outside its area or hours. The sea counts as calm there. Replan with a newer or wider "
            "forecast when you have one."
        )
