from pathlib import Path

import pytest

from fleetroute import InputError
from fleetroute.job.job import build_job
from fleetroute.job.problem import fleet_problem, prepare_solver, rules_in
from fleetroute.read.area import load_area
from tests.equator import area, site

CONFIGS = Path(__file__).parents[2] / "configs"


@pytest.mark.parametrize("name", ["area", "survey", "cruise", "gale"])
def test_the_keys_ask_for_each_rule_that_the_problem_uses(name):
    job = load_area(CONFIGS / f"{name}.yaml")
    job = job.model_copy(update={"chart": job.chart.model_copy(update={"land": "none"})})
    asked, used = rules_in(job), fleet_problem(build_job(job)).rules
    assert used <= asked and bool(used) == bool(asked) == (name != "area")


@pytest.mark.parametrize(
    ("sites", "keys", "rules"),
    [
        ([site("A", 1)], {"ports": [site("P", 2)]}, "`ports`"),
        ([site("A", 1), site("B", 2, after="A", priority=1)], {}, "`after` or `priority`"),
    ],
)
@pytest.mark.parametrize("method", ["greedy", "greedy-all-orders"])
def test_a_greedy_method_refuses_a_rule_by_name(sites, keys, rules, method):
    job = load_area(area(sites, solver={"method": method}, **keys))
    with pytest.raises(InputError, match=f"solver.method: the method {method} cannot keep {rules}"):
        prepare_solver(job)
