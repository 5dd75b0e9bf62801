"""The list of PM tasks, and the pages of one task."""

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Asset
from plant.pages import actions
from plant.pages.exports import Value, export, wants_export
from plant.pages.forms import form_page, post_data
from plant.pages.paging import page_of
from plant.work import services
from plant.work.forms import TaskForm
from plant.work.models import Order, Origin, Task
from plant.work.origins import recommendations_for, with_changed_recommendations

from .orders import chosen_asset

COLUMNS = ["site", "asset", "job", "every", "unit", "renews", "next_due", "assignee", "came_from", "stopped"]


def _visible_task(request: SignedIn, pk: int) -> Task:
    tasks = Task.objects.visible_to(request.user).select_related("asset__machine", "site")
    return get_object_or_404(tasks, pk=pk)


def task_list(request: SignedIn) -> HttpResponseBase:
    """All the tasks, or those of the asset in `?asset=` and of everything under it."""
    tasks = Task.objects.visible_to(request.user).select_related("site__root", "asset__machine", "assignee")
    tasks = tasks.order_by("stopped", "due", "pk")
    asset = chosen_asset(request)
    if asset:
        tasks = tasks.filter(asset__in=Asset.objects.within(asset))
    if wants_export(request):
        return export(request, "pm-tasks", COLUMNS, map(_export_row, tasks.iterator()))
    page = page_of(request, tasks)
    context = {
        "page": page,
        "tasks": with_changed_recommendations(list(page)),
        "asset": asset,
        "show": "tasks",
        "has_rcm_task": any(task.origin == Origin.RCM for task in page),
    }
    return render(request, "work/tasks.html", context)


def _export_row(task: Task) -> list[Value]:
    return [
        task.site.asset.tag,
        task.asset.tag,
        task.title,
        task.every,
        task.unit,
        task.renews,
        task.due,
        str(task.assignee) if task.assignee else "",
        task.origin,
        task.stopped,
    ]


def task_page(request: SignedIn, pk: int) -> HttpResponse:
    task = _visible_task(request, pk)
    recommendation = recommendations_for([task]).get(task.pk)
    has_changed = recommendation is not None and not task.stopped and recommendation.has_changed_for(task)
    orders = Order.objects.filter(task=task).for_listing().order_by("-pk")
    context = {
        "task": task,
        "recommendation": recommendation,
        "moved": has_changed,
        "page": page_of(request, orders, size=20),
        "waiting": orders.open().first(),
        "rivals": _other_renewals(task),
    }
    return render(request, "work/task.html", context)


def _other_renewals(task: Task) -> list[Task]:
    """The page warns if another task renews the same asset, because one of the two is then wasted."""
    if task.stopped or not task.renews:
        return []
    return list(Task.objects.in_force().filter(asset=task.asset_id, renews=True).exclude(pk=task.pk))


@for_engineers
def add_task(request: SignedIn) -> HttpResponse:
    asset = chosen_asset(request)
    task = Task(asset=asset) if asset else Task()
    lead = _("A preventive maintenance (PM) task is a job that repeats. It raises a work order each time.")
    return _task_form(request, task, title=_("New PM task"), lead=lead, back=reverse("tasks"))


@for_engineers
def edit_task(request: SignedIn, pk: int) -> HttpResponse:
    task = _visible_task(request, pk)
    return _task_form(request, task, title=task.title, back=task.get_absolute_url())


def _task_form(request: SignedIn, task: Task, *, title: str, back: str, lead: str = "") -> HttpResponse:
    form = TaskForm(post_data(request), task, user=request.user)
    return form_page(
        request,
        form,
        lambda values: services.save_task(task=task, **values),
        title=title,
        lead=lead,
        back=back,
    )


@for_engineers
@require_POST
def act(request: SignedIn, pk: int) -> HttpResponse:
    """Handles the buttons on a task's page. The field `do` says which one was pressed."""
    task = _visible_task(request, pk)
    action = request.POST.get("do")
    if action in ("follow", "keep"):
        _answer_recommendation(request, task, follow=action == "follow")
        return redirect(task)
    with actions.showing_result(request, _("Saved.")):
        if action == "raise":
            return redirect(services.raise_now(task=task))
        if action in ("stop", "resume"):
            services.save_task(task=task, stopped=action == "stop")
    return redirect(task)


def _answer_recommendation(request: SignedIn, task: Task, *, follow: bool) -> None:
    """The answer counts only for the recommendation that the page showed, whose text is in the field `seen`."""
    recommendation = recommendations_for([task]).get(task.pk)
    if recommendation is None or request.POST.get("seen") != recommendation.text:
        problem = _("The recommendation has changed again since you opened this page. Check it once more.")
        messages.error(request, problem)
        return
    with actions.showing_result(request, _("Saved.")):
        services.answer_recommendation(task=task, recommendation=recommendation, follow=follow)
