"""Lives and settings that the tests of fits share."""

from datetime import timedelta

from plant.assets.services.spans import save_span
from tests.records import at, log

PART_V = [64, 91, 84, 65, 80, 116, 91, 106]
# NIST/SEMATECH e-Handbook 8.4.1.3: ten failures, and ten units still running at 500 h. Its Weibull shape and scale.
NIST_FAILURES, NIST = [54, 187, 216, 240, 244, 335, 361, 373, 375, 386], (1.7208, 606.528)
SETTINGS = {"objective": "cost", "basis": "log", "family": "weibull", "method": "mle", "ranks": "exact"}


def live(asset, lives, repair=2, **details):
    """Logs breakdowns with these lives between them, in hours."""
    moment = at("2024-01-02 00:00")
    for hours in [0, *lives]:
        moment += timedelta(hours=hours + repair)
        log(asset, f"{moment:%Y-%m-%d %H:%M}", repair, records_kept=True, **details)
    end = moment + timedelta(hours=repair)
    span = asset.site.spans.get()
    save_span(site=asset.site, span=span, start=span.start, end=max(end, span.end or end))


def save_settings(client, asset, **typed):
    return client.post(f"/assets/{asset.pk}/settings/", {**SETTINGS, **typed})


def nist_lines(form, suspended):
    return "\n".join([*(form.format(each) for each in NIST_FAILURES), *[suspended] * 10])
