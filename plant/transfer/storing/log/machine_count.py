"""A log in which nearly every row has a machine of its own has the wrong column for the machine."""

from django.utils.translation import gettext as _

from plant.assets.models import Level
from plant.pages import formats
from plant.transfer.choices import Choices, Findings, Question, quoted
from plant.transfer.columns.log.guesses import likeliest_machine
from plant.transfer.columns.mapping import Mapped
from plant.transfer.meaning.log.steps import has_own_headers
from plant.transfer.storing.matching import NewAsset

MIN_ROWS = 15
NEARLY_EVERY = 0.9


def check_machine_count(
    mapped: Mapped, choices: Choices, findings: Findings, new_assets: list[NewAsset], rows: int
) -> None:
    """Ask for another column of machines if nearly each of the `rows` would add a new machine."""
    machines = sum(each.asset.level == Level.MACHINE for each in new_assets)
    if rows < MIN_ROWS or machines < NEARLY_EVERY * rows or choices.names_column("asset"):
        return
    question = _(
        "%(column)s gives %(machines)s new machines for %(rows)s rows, so it may hold order numbers or "
        "descriptions. Which column names the machine?"
    )
    label = mapped.label("asset")
    text = question % {
        "column": quoted(label),
        "machines": formats.exact(machines),
        "rows": formats.exact(rows),
    }
    labels = tuple(column.label for column in mapped.table.columns)
    other = likeliest_machine(mapped.table, mapped.columns)
    proposed = other.label if other else label
    asked = Question(
        "column", text, "columns", "asset", labels, proposed, assumed=other is None, rows=mapped.first_rows
    )
    # In a large fleet, most vehicles do fail just once. Without a likelier column, that is the best reading.
    if has_own_headers(mapped) or (other is None and machines < rows):
        findings.doubts.append(asked)
    else:
        findings.ask(asked)
