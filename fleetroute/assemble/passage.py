"""A single passage, as a job of one vessel and one site."""

from fleetroute.config import Area, ChartSettings, Position, Site, SolverSettings, Vessel
from fleetroute.errors import NoAnswerError
from fleetroute.result import Plan


def passage_area(origin: Position, destination: Position, chart: ChartSettings) -> Area:
    return Area.model_construct(
        name="Passage",
        vessels=(Vessel.model_construct(name="Vessel", start=origin),),
        sites=(Site(name="Destination", lat=destination.lat, lon=destination.lon),),
        chart=chart,
        solver=SolverSettings(method="greedy"),
    )


def require_way(passage: Plan) -> None:
    if passage.unvisited:
        origin, destination = passage.vessels[0].start, passage.unvisited[0]
        raise NoAnswerError(
            f"There is no way by sea from {origin.given_lat}, {origin.given_lon} to "
            f"{destination.given_lat}, {destination.given_lon}: the destination "
            f"{destination.reason}. Check both positions; latitude comes first."
        )
