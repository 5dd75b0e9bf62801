"""A machine that is silent for years was probably not there."""

import re

import pytest

from plant.assets.services.meters import save_reading
from plant.assets.services.spans import save_span
from plant.downtime.models import Event
from tests.records import analysis_of, at, log, note_codes, text_of


@pytest.fixture
def ten_years(site):
    save_span(site=site, span=site.spans.get(), start=at("2015-01-01"), end=at("2025-01-01"))


def monthly(asset, *years):
    for year in years:
        for month in range(1, 13):
            log(asset, f"{year}-{month:02}-10T08:00", 1)


def fixes_on(response):
    """The answer that each of the page's lists proposes."""
    return dict(re.findall(r'name="(\d+-\w+-\d+)">\s*<option value="(\w+)"', response.content.decode()))


def test_it_is_pointed_out_and_one_click_takes_the_years_out(ten_years, pump, admin):
    monthly(pump, 2017, 2020)
    assert note_codes(pump).count("silent_years") == 3
    assert "no event from 1 Jan 2015 to 10 Jan 2017" in text_of(admin.get(pump.get_absolute_url()))
    assert "Silent years 3" in text_of(admin.get("/dashboard/data/"))

    fixes = fixes_on(admin.get("/dashboard/silences/"))
    for _click in range(2):
        admin.post("/dashboard/silences/", fixes)

    assert list(fixes.values()) == ["install", "gap", "retire"]
    assert Event.objects.filter(kind="other").count() == 1
    # From 10 January to 10 December are 334 days in 2017 and 335 in 2020, each with 11 stops of an hour.
    analysis = analysis_of(pump)
    assert (analysis["breakdowns"], analysis["operating_hours"]) == (24, (334 + 335) * 24 - 22)
    assert min(analysis["lives"]["failures"]) == 28 * 24 - 1
    assert "silent_years" not in note_codes(pump)


def test_a_machine_that_seldom_fails_is_just_reliable(ten_years, pump):
    for year in (2015, 2016, 2017, 2019, 2020, 2022, 2023):
        for month in ("03", "09"):
            log(pump, f"{year}-{month}-10T08:00", 1)
    assert "silent_years" not in note_codes(pump)


def test_a_meter_reading_shows_that_it_was_there(ten_years, pump):
    monthly(pump, 2015)
    assert "silent_years" in note_codes(pump)

    save_reading(machine=pump, at=at("2022-01-01"), hours=50_000)

    assert "silent_years" not in note_codes(pump)


def test_a_gap_in_the_sites_records_is_no_silence(site, pump):
    save_span(site=site, span=site.spans.get(), start=at("2015-01-01"), end=at("2016-01-01"))
    save_span(site=site, start=at("2020-01-01"), end=at("2021-01-01"))
    monthly(pump, 2015, 2020)
    assert "silent_years" not in note_codes(pump)
