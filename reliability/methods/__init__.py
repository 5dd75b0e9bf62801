"""Rawat's mathematics, on NumPy and SciPy alone.

The names in `__all__` are public and keep working in later releases; the modules behind them are not.
Times are in any one unit, and results come back in that unit.

Each folder uses only those before it: `distributions`, then `estimation` and `replacement`, then `systems`.
"""

from .distributions.base.law import Law
from .distributions.exponential import Exponential
from .distributions.gamma import Gamma
from .distributions.lognormal import Lognormal
from .distributions.normal import Normal
from .distributions.registry import law_from_dict
from .distributions.weibull import Weibull
from .estimation.bounds import Bounds, bounds_of
from .estimation.comparison import compare
from .estimation.fitting import Fit, Fits, Status, fit, fit_many
from .estimation.trends import MeanCumulative, PowerLaw, Trend, mean_cumulative, trend
from .lives import Lives
from .rcm import Decision, decide
from .replacement.advice import Advice, Verdict, advise
from .replacement.evidence import borrow_shapes
from .replacement.inspection import Inspection, best_inspection
from .replacement.policies import (
    Costs,
    Optimum,
    age_replacement_rate,
    best_age_replacement,
    best_block_replacement,
    block_replacement_rate,
    reliability_with_pm,
    risk,
    run_to_failure_rate,
)
from .spares import economic_quantity, reorder_point, spares_demand
from .systems.ahp import Priorities, priorities
from .systems.allocation import Allocation, Candidate, allocate
from .systems.blocks import Block, importance, system_mttf, system_reliability
from .systems.planning import Plan, plan

__all__ = [
    "Advice",
    "Allocation",
    "Block",
    "Bounds",
    "Candidate",
    "Costs",
    "Decision",
    "Exponential",
    "Fit",
    "Fits",
    "Gamma",
    "Inspection",
    "Law",
    "Lives",
    "Lognormal",
    "MeanCumulative",
    "Normal",
    "Optimum",
    "Plan",
    "PowerLaw",
    "Priorities",
    "Status",
    "Trend",
    "Verdict",
    "Weibull",
    "advise",
    "age_replacement_rate",
    "allocate",
    "best_age_replacement",
    "best_block_replacement",
    "best_inspection",
    "block_replacement_rate",
    "borrow_shapes",
    "bounds_of",
    "compare",
    "decide",
    "economic_quantity",
    "fit",
    "fit_many",
    "importance",
    "law_from_dict",
    "mean_cumulative",
    "plan",
    "priorities",
    "reliability_with_pm",
    "reorder_point",
    "risk",
    "run_to_failure_rate",
    "spares_demand",
    "system_mttf",
    "system_reliability",
    "trend",
]
