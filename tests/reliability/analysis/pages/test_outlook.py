"""An asset's Trend and What if pages."""

import pytest

from tests.records import analysis_of, note_codes
from tests.reliability.analysis.histories import live, save_settings


def test_a_worsening_machine_gets_the_note_and_an_overhaul_time(engineer, pump):
    live(pump, [900, 700, 650, 400, 420, 250, 200, 110, 90, 40, 30, 20])

    context = engineer.get(f"/assets/{pump.pk}/trend/", {"repairs": 8}).context

    law = context["trend"].power_law
    assert "worsening" in note_codes(pump)
    assert context["overhaul"] == pytest.approx(law.scale * (8 / (law.shape - 1)) ** (1 / law.shape))


def test_the_what_if_panel_compares_policies_and_saves_nothing(engineer, pump):
    save_settings(engineer, pump, basis="stated", stated_family="lognormal", mu=4.324342, sigma=1.693182)
    before = analysis_of(pump)

    panel = engineer.get(
        f"/assets/{pump.pk}/what-if/", {"interval": 580, "planned_hours": 0.557536, "repair_hours": 0.557536}
    ).context["panel"]

    # Murti's filling valve: her 580 h nearly doubles the downtime.
    unplanned, typed, *optima, _target = panel.options
    assert (1 - unplanned.availability, 1 - typed.availability) == pytest.approx(
        (0.00175768, 0.00336364), rel=1e-4
    )
    assert [each.interval for each in optima] == [None] * 4
    assert panel.shortcut.interval == pytest.approx(580, rel=0.01)
    assert analysis_of(pump)["advice"] == before["advice"]
