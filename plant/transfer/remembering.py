"""Remembers the answers given for a file, and uses them again for the next file with the same columns."""

from typing import Literal, cast

from plant.accounts.models import User
from plant.assets.names import key_of

from .choices import Choices, RememberedAnswers
from .models import Layout
from .storing.base import Importer


def remembered_answers(shape: str, choices: Choices, user: User | None) -> RememberedAnswers:
    """The answers for the last file of this shape at the chosen site.

    Another site's answers serve too if no site was chosen, or if there is a user, who will check the preview.
    """
    layouts = Layout.objects.visible_to(user) if user else Layout.objects.all()
    layouts = layouts.filter(shape=shape).order_by("-used")
    found = layouts.filter(site__root__key=key_of(choices.site)).first()
    if found is None and (user or not choices.site):
        found = layouts.first()
    if found is None:
        return {}
    return cast(RememberedAnswers, found.answers)


def remember_answers(*, importer: Importer, site_ids: list[int]) -> None:
    """Stores the answers with which a file was read, for each of its sites."""
    answers = _answers_to_remember(importer)
    if not answers:
        return
    shape = importer.mapped.table.shape
    for site_id in site_ids:
        Layout.objects.update_or_create(site_id=site_id, shape=shape, defaults={"answers": answers})


def forget_answers(*, shape: str, site_ids: list[int]) -> None:
    """Removes the answers for files of this shape at these sites."""
    Layout.objects.filter(site__in=site_ids, shape=shape).delete()


def _answers_to_remember(importer: Importer) -> RememberedAnswers:
    """The user's answers come first, then what the file showed, and then what was remembered before."""
    choices = importer.choices
    before = choices.remembered
    answers: RememberedAnswers = {
        "date_order": _setting(importer, "date_order"),
        "unit": _setting(importer, "unit"),
        "decimal": choices.decimal or before.get("decimal", ""),
        "columns": before.get("columns", {}) | choices.columns,
        "kinds": before.get("kinds", {}) | choices.kinds,
        "same_as": before.get("same_as", {}) | choices.same_as,
        "answers": before.get("answers", {}) | choices.answers,
    }
    mapped = importer.mapped
    durations = mapped.columns.get("hours")
    if durations and durations.unit == answers["unit"]:
        del answers["unit"]  # The header will name it again.
    # The next file may have too few rows to show that a number tells its machines apart.
    if mapped.columns.keys() >= {"asset", "asset_number"}:
        answers["columns"]["asset"] = mapped.label("asset")
        answers["columns"]["asset_number"] = mapped.label("asset_number")
    return cast(RememberedAnswers, {name: value for name, value in answers.items() if value})


def _setting(importer: Importer, name: Literal["date_order", "unit"]) -> str:
    chosen: str = getattr(importer.choices, name)
    return chosen or importer.findings.settled.get(name) or importer.choices.remembered.get(name, "")
