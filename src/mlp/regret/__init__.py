"""Regret-bounded routing: no stop is reached much later than by the direct way."""

from mlp.regret.one_path import min_regret_path
from mlp.regret.results import RegretPath, RegretRoutes
from mlp.regret.solver import solve
from mlp.rooted_paths.run import CostProgress

__all__ = ["CostProgress", "RegretPath", "RegretRoutes", "min_regret_path", "solve"]
