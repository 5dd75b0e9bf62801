from datetime import date, timedelta

import numpy as np
import pytest

from plant.assets.models import Asset
from reliability.methods import trend
from tests.records import analysis_of, run


@pytest.mark.parametrize("mean_days", [1, 2, 5, 15])
def test_random_failures_with_bare_dates_get_no_interval(db, tmp_path, mean_days):
    days = np.cumsum(np.random.default_rng(mean_days).exponential(mean_days, 300))
    rows = [f"A,{date(2010, 1, 1) + timedelta(days=int(day))}" for day in days]
    (tmp_path / "log.csv").write_text("\n".join(["asset,start", *rows]))
    run("import_log", tmp_path / "log.csv")

    assert analysis_of(Asset.objects.get(tag="A"))["advice"]["verdict"] in ("more_data", "run_to_failure")


def test_a_machine_that_has_stopped_failing_is_improving():
    times = [100, 190, 310, 400, 520, 600, 690, 800, 910, 1000]
    assert [trend(times, end).verdict for end in (1250, 20_000)] == ["no_trend", "improving"]
