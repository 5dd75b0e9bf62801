"""Gathers what the preview of a file shows: its counts, its controls, and a page of its rows."""

import itertools
import json
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from plant.accounts.access import SignedIn
from plant.assets.models import Level
from plant.downtime.models import Kind
from plant.pages.paging import page_of
from plant.transfer.outcome import Outcome

from .review import review_of

SHOWN_ROWS = 25
SHOWN_REJECTED = 100
SHOWN_ASSETS = 200


class ShownRejection(NamedTuple):
    """A rejected row, with its cells joined into one text."""

    number: str
    reason: str
    cells: str


def preview_context(request: SignedIn, outcome: Outcome) -> dict[str, Any]:
    """What the preview's templates show of an outcome."""
    importer = outcome.importer
    row_count = importer.added + importer.updated + importer.duplicates
    page = page_of(request, range(row_count), size=SHOWN_ROWS)
    first = page.start_index() - 1 if row_count else 0
    rows = itertools.islice(importer.preview(), first, first + SHOWN_ROWS)
    new_assets = outcome.new_assets
    proposed_answers = {question.name: question.proposed for question in outcome.proposals}
    return {
        "importer": importer,
        "headline": importer.headline(),
        # These go back with the form, since importing takes them as the answers.
        "proposed": json.dumps(proposed_answers),
        "findings": importer.findings,
        "review": review_of(outcome),
        "page": page,
        "rows": [_shown_row(row) for row in rows],
        "rejected": _shown_rejections(outcome),
        "new_assets": new_assets[:SHOWN_ASSETS],
        "new_asset_count": len(new_assets),
        "sites": list(importer.sites.values()),
        "answers": request.POST,
        # Only the importer of a log proposes an end of the records.
        "records_until": _records_until(request, getattr(importer, "proposed_end", None)),
    }


def _shown_row(row: Mapping[str, Any]) -> dict[str, object]:
    """The row with the label of its kind or level. Its number names its sheet, where several were read."""
    shown = dict(row)
    shown["row"] = str(row["row"])
    shown["label"] = ""
    if "kind" in row:
        shown["label"] = Kind(row["kind"]).label
    elif "level" in row:
        shown["label"] = Level(row["level"]).label
    return shown


def _shown_rejections(outcome: Outcome) -> list[ShownRejection]:
    _header, *rows = outcome.rejected_rows()
    shown = []
    for *cells, number, reason in rows[:SHOWN_REJECTED]:
        shown.append(ShownRejection(number, reason, " · ".join(filter(None, cells))))
    return shown


def _records_until(request: SignedIn, proposed: date | None) -> str:
    """The day that the user has typed, or else the proposed day, which changes with the other answers."""
    typed = request.POST.get("records_until", "")
    if typed and typed != request.POST.get("proposed_until"):
        return typed
    return proposed.isoformat() if proposed else ""
