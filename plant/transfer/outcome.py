"""What reading a file has led to, in the forms that the pages and the commands show."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from .choices import Question
from .columns.joining import place_of
from .columns.unread import remarks_on_unread, unread_columns
from .formats.sheets import text_of
from .meaning.rows import row_list
from .models import Import
from .reports import NewAsset, RejectedRow, Report, UnreadColumn
from .rulings import ANSWERS
from .storing.base import Importer


@dataclass(frozen=True)
class Outcome:
    """The result of a preview or of an import."""

    importer: Importer
    sheet_names: list[str]
    # The record of the import, once it has stored something.
    record: Import | None = None
    # The questions to which the proposed answer was taken.
    proposals: tuple[Question, ...] = ()

    @property
    def new_assets(self) -> list[NewAsset]:
        return self.importer.counts().get("new_assets", [])

    @property
    def remarks(self) -> list[str]:
        """All the remarks, with the conclusions and doubts as sentences, for a reader who sees no controls."""
        findings = self.importer.findings
        conclusions = [ruling_in_words(each) for each in findings.rulings + findings.doubts]
        return conclusions + findings.remarks + remarks_on_unread(self.importer.mapped)

    def report(self) -> Report:
        """The outcome as JSON."""
        findings = self.importer.findings
        rejected: list[RejectedRow] = []
        for row in findings.rejected:
            rejected.append({**place_of(row.row), "reason": row.reason})
        unread = []
        for column in unread_columns(self.importer.mapped):
            unread.append(UnreadColumn(column=column.column, perhaps=column.perhaps))
        codes = [question.code for question in findings.questions]
        return {
            **self.importer.counts(),
            "rejected": rejected,
            "asks": list(dict.fromkeys(codes)),
            "questions": [question.text for question in findings.questions],
            "remarks": self.remarks,
            "unread": unread,
            "import": self.record.pk if self.record else None,
        }

    def rejected_rows(self) -> list[list[str]]:
        """A header and the rejected rows as the file had them, each followed by its row number and reason."""
        table = self.importer.mapped.table
        cells_of = dict(table.rows)
        labels = [column.label for column in table.columns]
        rows = [[*labels, _("Row in the file"), _("Why it was rejected")]]
        for rejected in self.importer.findings.rejected:
            texts = [text_of(column.cell(cells_of[rejected.row])) for column in table.columns]
            rows.append([*texts, str(rejected.row), rejected.reason])
        return rows


def ruling_in_words(question: Question) -> str:
    """A conclusion or a doubt, followed by the answer that is in force and some of its rows."""
    answer = question.proposed if question.in_force is None else question.in_force
    if question.choice != "answers" or answer is None:
        return question.text
    words = _("%(finding)s Answer taken: “%(answer)s”. Examples: %(rows)s.")
    return words % {
        "finding": question.text,
        "answer": ANSWERS[question.about][answer],
        "rows": row_list(list(question.rows)),
    }
