from pathlib import Path

import pytest

from fleetroute.job.problem import seems_plain
from fleetroute.read.area import load_area

CONFIGS = Path(__file__).parents[2] / "configs"


@pytest.mark.parametrize(
    ("name", "is_plain"), [("area", True), ("survey", False), ("cruise", False)]
)
def test_the_search_that_is_compiled_ahead_is_the_one_needed(name, is_plain):
    assert seems_plain(load_area(CONFIGS / f"{name}.yaml")) == is_plain
