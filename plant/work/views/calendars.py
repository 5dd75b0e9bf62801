"""The month view and the printable week view. They show orders, and the future dates of tasks."""

import calendar
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from plant.accounts.access import SignedIn
from plant.assets.models import Site
from plant.pages.addresses import id_parameter
from plant.work.due import occurrences
from plant.work.models import Job, Order, State, Task
from plant.work.services import YEARS

WEEK = timedelta(days=7)


@dataclass(frozen=True)
class _Scope:
    """What the URL asks for, with `?site=` and `?day=`."""

    visible_sites: list[Site]
    # None means all the visible sites.
    chosen_site: Site | None
    today: date
    # A day in the month or week to show.
    day: date

    @property
    def shown_sites(self) -> list[Site]:
        return [self.chosen_site] if self.chosen_site else self.visible_sites


def _scope_of(request: SignedIn) -> _Scope:
    sites = list(Site.objects.visible_to(request.user).listed())
    sites_by_id: dict[int | None, Site] = {site.pk: site for site in sites}
    chosen_site = sites_by_id.get(id_parameter(request, "site"))
    if chosen_site:
        today = chosen_site.today
    elif sites:
        today = sites[0].today
    else:
        today = timezone.localdate()
    return _Scope(sites, chosen_site, today, day=_requested_day(request, default=today))


def _requested_day(request: SignedIn, *, default: date) -> date:
    try:
        day = date.fromisoformat(request.GET.get("day", ""))
    except ValueError:
        return default
    return day if day.year in YEARS else default


def _jobs_by_day(sites: list[Site], first: date, last: date) -> dict[date, list[Job]]:
    """The orders from `first` to `last`, and the tasks on those of their dates that have no order yet."""
    jobs: dict[date, list[Job]] = defaultdict(list)
    orders = Order.objects.filter(site__in=sites)
    for order in orders.filter(due__range=(first, last), state__in=[State.OPEN, State.DONE]).for_listing():
        jobs[order.due].append(order)

    tasks_with_an_order = set(orders.open().values_list("task", flat=True))
    tasks = Task.objects.in_force().filter(site__in=sites, due__lte=last)
    for task in tasks.select_related("asset__machine", "assignee", "site"):
        assert task.due is not None
        if task.pk not in tasks_with_an_order:
            jobs[task.due].append(task)
        after = max(task.due, task.site.today, first - timedelta(days=1))
        for day in occurrences(task, after, last):
            jobs[day].append(task)
    return jobs


def month(request: SignedIn) -> HttpResponse:
    scope = _scope_of(request)
    first_of_month = scope.day.replace(day=1)
    weeks = calendar.Calendar().monthdatescalendar(first_of_month.year, first_of_month.month)
    first_week, last_week = weeks[0], weeks[-1]
    jobs = _jobs_by_day(scope.shown_sites, first_week[0], last_week[-1])
    rows = []
    for days in weeks:
        rows.append([(day, jobs[day]) for day in days])
    return _render(
        request,
        "work/month.html",
        scope,
        show="month",
        weeks=rows,
        earlier=first_of_month - timedelta(days=1),
        later=first_of_month + timedelta(days=31),
    )


def week(request: SignedIn) -> HttpResponse:
    """A week that is not over yet also lists the orders that are overdue from earlier weeks."""
    scope = _scope_of(request)
    monday = scope.day - timedelta(days=scope.day.weekday())
    days = [monday + timedelta(days=number) for number in range(7)]
    sunday = days[-1]
    jobs = _jobs_by_day(scope.shown_sites, monday, sunday)
    overdue = Order.objects.filter(site__in=scope.shown_sites, due__lt=monday).overdue().for_listing()
    return _render(
        request,
        "work/week.html",
        scope,
        show="week",
        days=[(day, jobs[day]) for day in days],
        late=overdue if sunday >= scope.today else [],
        monday=monday,
        earlier=monday - WEEK,
        later=monday + WEEK,
    )


def _render(request: SignedIn, template: str, scope: _Scope, **context: Any) -> HttpResponse:
    context.update(sites=scope.visible_sites, site=scope.chosen_site, today=scope.today, day=scope.day)
    return render(request, template, context)
