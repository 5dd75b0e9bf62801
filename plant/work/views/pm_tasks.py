from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from plant.accounts.access import SignedIn, for_engineers
from plant.assets.models import Asset
from plant.pages import actions
from plant.pages.exports import Rows, export, wants_export
from plant.pages.forms import form_page, posted
from plant.pages.paging import page_of
from plant.work import services
from plant.work.forms import TaskForm
from plant.work.models import Order, Task
from plant.work.origins import recommendations_for, with_moves

from .orders import chosen_asset

COLUMNS = ["site", "asset", "job", "every", "unit", "renews", "next_due", "assignee", "came_from", "stopped"]


def visible_task(request: SignedIn, pk: int) -> Task:
    return get_object_or_404(
        Task.objects.visible_to(request.user).select_related("asset__machine", "site"), pk=pk
    )


def task_list(request: SignedIn) -> HttpResponseBase:
    tasks = (
        Task.objects.visible_to(request.user)
        .select_related("site__root", "asset__machine", "assignee")
        .order_by("stopped", "due", "pk")
    )
    if asset := chosen_asset(request):
        tasks = tasks.filter(asset__in=Asset.objects.within(asset))
    if wants_export(request):
        rows: Rows = (
            [
                each.site.asset.tag,
                each.asset.tag,
                each.title,
                each.every,
                each.unit,
                each.renews,
                each.due,
                str(each.assignee or ""),
                each.origin,
                each.stopped,
            ]
            for each in tasks.iterator()
        )
        return export(request, "pm-tasks", COLUMNS, rows)
    page = page_of(request, tasks)
    listed = with_moves(list(page))
    return render(
        request, "work/tasks.html", {"page": page, "tasks": listed, "asset": asset, "show": "tasks"}
    )


def task_page(request: SignedIn, pk: int) -> HttpResponse:
    task = visible_task(request, pk)
    recommendation = recommendations_for([task]).get(task.pk)
    orders = Order.objects.filter(task=task).for_listing().order_by("-pk")
    context = {
        "task": task,
        "recommendation": recommendation,
        "moved": recommendation and not task.stopped and recommendation.has_moved_from(task),
        "page": page_of(request, orders, size=20),
        "waiting": orders.open().first(),
        "rivals": Task.objects.in_force().filter(asset=task.asset_id, renews=True).exclude(pk=pk)
        if task.renews and not task.stopped
        else [],
    }
    return render(request, "work/task.html", context)


@for_engineers
def edit_task(request: SignedIn, pk: int | None = None) -> HttpResponse:
    task = visible_task(request, pk) if pk else Task()
    if not pk and (asset := chosen_asset(request)):
        task.asset = asset
    return form_page(
        request,
        TaskForm(posted(request), task, user=request.user),
        lambda values: services.save_task(task=task, **values),
        title=task.title or _("New PM task"),
        back=task.get_absolute_url() if pk else reverse("tasks"),
    )


@for_engineers
@require_POST
def act(request: SignedIn, pk: int) -> HttpResponse:
    task, action = visible_task(request, pk), request.POST.get("do")
    recommendation = recommendations_for([task]).get(task.pk)
    if action in ("follow", "keep") and (
        recommendation is None or request.POST.get("seen") != recommendation.text
    ):
        messages.error(request, _("That has changed again since you opened this page. Check it once more."))
        return redirect(task)
    with actions.reporting(request, _("Saved.")):
        if action == "raise":
            return redirect(services.raise_now(task=task))
        if recommendation and action in ("follow", "keep"):
            services.answer_recommendation(
                task=task, recommendation=recommendation, follow=action == "follow"
            )
        elif action in ("stop", "resume"):
            services.save_task(task=task, stopped=action == "stop")
    return redirect(task)
