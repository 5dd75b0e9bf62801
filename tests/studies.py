"""Logs and studies for the tests of FMEA and RCM."""

from datetime import timedelta

from django.utils import timezone
from scipy import stats

from reliability.rcm import services
from reliability.rcm.models import Entry
from reliability.rcm.pages.worksheets import Worksheets
from tests.records import log

OPERATIONAL = {"evident": True, "safety": False, "environment": False, "operational": True}
DISCARD = {**OPERATIONAL, "on_condition": False, "restoration": False, "discard": True}


def log_lives(asset, shape, count, mode="Leaks", scale=500, hours=1.5, since=50):
    """Logs lives at evenly spaced quantiles of a Weibull distribution. The last one ends `since` hours ago."""
    mixed_ranks = [(7 * number) % count for number in range(count)]
    lives = stats.weibull_min.ppf([(rank + 0.5) / count for rank in mixed_ranks], shape, scale=scale)
    moment = timezone.now() - timedelta(hours=sum(lives) + hours * (count + 2) + since)
    for life in [0, *lives]:
        moment += timedelta(hours=life + hours)
        log(asset, moment.isoformat(timespec="minutes"), hours, failure_mode=mode)


def decided(asset, answers, mode="Leaks", **details):
    """The study's entry for that failure mode, with those answers to the decision's questions."""
    study = services.start_study(machine=asset.machine or asset)
    entry = Entry.objects.filter(asset=asset, mode__name=mode).first() or Entry(study=study)
    entry = services.save_entry(entry=entry, asset=asset, mode=mode, **details)
    for question, value in answers.items():
        services.answer(entry=entry, question=question, value=value)
    return Entry.objects.get(pk=entry.pk)


def row_of(entry):
    return Worksheets(entry.study).row_of(entry)
