"""The shapes of the JSON that an import command prints, and that an `Import` keeps as its summary."""

from typing import NotRequired, TypedDict


class NewAsset(TypedDict):
    """An asset that a log names, and that is not stored yet."""

    tag: str
    level: str
    rows: int
    # The tag of an asset of which this may be another spelling.
    like: str | None


class RejectedRow(TypedDict):
    row: int
    # Given only where several sheets were read.
    sheet: NotRequired[str]
    reason: str


class UnreadColumn(TypedDict):
    column: str
    perhaps: str | None


class _RowCounts(TypedDict):
    imported: int
    updated: int
    duplicates: int
    # Only a log has these two. A disagreement is a row whose duration does not fit its start and end.
    hours: NotRequired[float]
    disagreements: NotRequired[int]


class Counts(_RowCounts):
    """What an importer says about the rows that it has accepted."""

    new_assets: NotRequired[list[NewAsset]]


# "import" is a keyword, so a class cannot declare it.
_Numbered = TypedDict("_Numbered", {"import": int | None})


class Report(Counts, _Numbered):
    """What `--json` prints. A dry run adds its rows under a key such as "events"."""

    rejected: list[RejectedRow]
    # The codes of the open questions, and then their texts.
    asks: list[str]
    questions: list[str]
    remarks: list[str]
    unread: list[UnreadColumn]


class ErrorReport(TypedDict):
    """What `--json` prints for a file that cannot be read at all."""

    imported: int
    hours: float
    duplicates: int
    disagreements: int
    rejected: list[RejectedRow]
    asks: list[str]
    error: str


class StoredSummary(_RowCounts, _Numbered):
    """What `Import.summary` holds once the file is imported. It counts the rows that a `Report` lists."""

    rejected: int
    new_assets: int
    asks: list[str]
    questions: list[str]
    remarks: list[str]
    # The `Table.shape` of the file.
    shape: str
    # Release 1.0.0 stored neither of these two.
    unread: NotRequired[list[UnreadColumn]]
    headline: NotRequired[str]
    # What had to stay, once the import is undone.
    undo_remarks: NotRequired[list[str]]


def error_report(message: str) -> ErrorReport:
    """The report of an import that was refused with this message."""
    return ErrorReport(
        imported=0, hours=0, duplicates=0, disagreements=0, rejected=[], asks=[], error=message
    )


def summary_to_store(report: Report, *, shape: str, headline: str) -> StoredSummary:
    """The summary that an `Import` keeps of its report."""
    summary: StoredSummary = {
        "imported": report["imported"],
        "updated": report["updated"],
        "duplicates": report["duplicates"],
        "rejected": len(report["rejected"]),
        "new_assets": len(report.get("new_assets", [])),
        "asks": report["asks"],
        "questions": report["questions"],
        "remarks": report["remarks"],
        "unread": report["unread"],
        "import": report["import"],
        "shape": shape,
        "headline": headline,
    }
    if "hours" in report:
        summary["hours"] = report["hours"]
        summary["disagreements"] = report["disagreements"]
    return summary
