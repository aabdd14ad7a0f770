"""Each limit that an order breaks, as a sentence."""

from collections.abc import Iterator

from fleetroute.common.messages import quoted
from fleetroute.explain.duties import call_text
from fleetroute.explain.wording import cause, lacking, remedies, share_of_sites
from fleetroute.job.job import Job
from fleetroute.solver.limits import OF_A_TRIP, Breach, Limit
from fleetroute.solver.solution import Solution


def breach_sentences(job: Job, solution: Solution) -> Iterator[str]:
    for vessel, timed in enumerate(solution.timetables):
        tour = solution.tours[vessel].tolist()
        for breach in timed.breaches:
            yield _sentence(job, vessel, tour, breach)
    for node, (vessel, _) in job.call_nodes.items():
        if node not in solution.tours[vessel]:
            yield (
                f"{quoted(job.area.vessels[vessel].name)} does not make its call "
                f"{call_text(job, node)}. Add a row for the port, or remove the call."
            )
    visited = {job.site(node).name for node in solution.visited.tolist()}
    for site in job.area.sites:
        if site.after in visited and site.name not in visited:
            yield (
                f"{quoted(site.after)} is visited, but not {quoted(site.name)}, which comes "
                "after it. Visit both, or neither."
            )


def name_at(job: Job, node: int) -> str:
    return quoted((job.port(node) or job.site(node)).name)


def _sentence(job: Job, vessel: int, tour: list[int], breach: Breach) -> str:
    limit, entry, needed, allowed = breach
    who = quoted(job.area.vessels[vessel].name)
    if limit == Limit.SITES:
        return (
            f"{who} has {needed:.0f} sites with a limit of {share_of_sites(job)}. "
            "Change the order, or raise sites_per_vessel."
        )
    node = tour[entry - 1] if entry <= len(tour) else None
    if node is not None and limit in (Limit.ASSIGNED, Limit.ORDER):
        return f"{who} {_misplaced(job, vessel, node, limit)}."
    where = "" if node is None else f", at {name_at(job, node)}"
    if limit in OF_A_TRIP:
        calls = [each for each in tour[: entry - 1] if job.port(each)]
        since = name_at(job, calls[-1]) if calls else "its start"
        until = "its finish" if node is None else name_at(job, node)
        where = f", on trip {len(calls) + 1}, from {since} to {until}"
    activity = "call" if node in job.call_nodes else "site"
    what = cause(job, vessel, limit, needed, allowed, activity)
    lead = "The hold is overfilled: " if limit == Limit.CAPACITY else ""
    return f"{lead}{what}{where}. Change the order, or {remedies(job, vessel, limit)[0]}."


def _misplaced(job: Job, vessel: int, node: int, limit: Limit) -> str:
    name = name_at(job, node)
    if job.port(node):
        return f"calls at {name}, which is not among its `ports`. Add it there, or call elsewhere"
    site = job.site(node)
    if limit == Limit.ORDER:
        return f"does {name} without first doing {quoted(site.after)}. Change the order"
    if gear := lacking(job.area.vessels[vessel], site):
        return f"does {name}, which needs {gear}. Change the order, or add that to its `has`"
    return (
        f"does {name}, which is assigned to {quoted(site.assigned_to)}. "
        "Change the order, or assigned_to"
    )
