from .choices import AnalysisSettings, LeftOut
from .results import METHOD, Analysis, PeriodTotal

__all__ = ["METHOD", "Analysis", "AnalysisSettings", "LeftOut", "PeriodTotal"]
