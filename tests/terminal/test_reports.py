from fleetroute.result import Place, Plan, Stop, Unvisited, Voyage
from fleetroute.terminal.reports import format_plan

HERE = (68.0, 14.0, 0.0, 68.0, 14.0)


def test_summary_counts_all_unvisited_sites_and_lists_the_first():
    stop = Stop(*HERE, "Bank", 1.5, 1.5, 15.0, {})
    voyage = Voyage("Terna", Place(*HERE), 10.0, 0.0, 1.5, 15.0, (stop,), (), None)
    unvisited = tuple(Unvisited(*HERE, f"Pond {n}", "no way by sea", {}) for n in range(12))
    plan = Plan("Cod", "auto", 1.5, 1.5, 1.5, 15.0, (voyage,), unvisited, (), None)
    lines = format_plan(plan).splitlines()
    assert lines[3].split() == ["Terna", "1", "15.0", "1.50"]
    assert lines[5] == "Tmax 1.50 h, 15.0 nm in all, 1 of 13 sites visited"
    assert lines[-2:] == ["Pond 9     no way by sea", "and 2 more in plan.json"]
