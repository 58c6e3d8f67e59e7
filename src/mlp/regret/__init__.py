"""Regret-bounded routing: nobody rides much longer than they would directly."""

from mlp.regret.one_path import min_regret_path
from mlp.regret.results import RegretPath, RegretRoutes
from mlp.regret.solver import solve

__all__ = ["RegretPath", "RegretRoutes", "min_regret_path", "solve"]
