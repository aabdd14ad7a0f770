"""What a planner should know before using a plan, in words."""

from fleetroute.result.warnings.job import matrix_warnings, plan_warnings

__all__ = ["matrix_warnings", "plan_warnings"]
