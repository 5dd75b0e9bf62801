"""The jobs that run a confirmed import, and that delete old drafts."""

import contextlib
import logging
from collections.abc import Iterator
from datetime import timedelta

import pghistory
from django.core.exceptions import ValidationError
from django.db import OperationalError, connections, transaction
from django.utils import timezone
from django.utils.translation import get_language, override
from django.utils.translation import gettext as _
from procrastinate import RetryStrategy
from procrastinate.contrib.django import app

from .choices import Choices
from .models import Import, State
from .services import mark_as_queued, may_import, run_import
from .storing.base import Progress

KEEP_DRAFTS = timedelta(days=14)
SAFEGUARD_DELAY_SECONDS = 60
logger = logging.getLogger(__name__)


def confirm_import(*, record: Import, choices: Choices, run_now: bool) -> None:
    """Queues a draft, unless it has been confirmed already.

    With `run_now` this_import process runs the import, and the job is only a safeguard in case the process dies.
    """
    with transaction.atomic():
        if not mark_as_queued(record=record, choices=choices):
            return
        delay = SAFEGUARD_DELAY_SECONDS if run_now else 0
        import_file.configure(schedule_in={"seconds": delay}).defer(import_id=record.pk)
    if run_now:
        import_file(record.pk)


@app.task(
    name="import_file", retry=RetryStrategy(max_attempts=20, wait=15, retry_exceptions=[OperationalError])
)
def import_file(import_id: int) -> None:
    """Runs a confirmed import, or puts it back as a draft with the reason."""
    this_import = Import.objects.filter(pk=import_id)
    record = this_import.filter(state=State.QUEUED).first()
    if record:
        try:
            _run(record)
        except ValidationError as error:
            this_import.filter(state=State.QUEUED).update(
                state=State.DRAFT, progress=0, problem=" ".join(error.messages)
            )
    this_import.filter(state=State.DONE).update(progress=1)


def _run(record: Import) -> None:
    """Raises `ValidationError` if nothing was stored, and `OperationalError` if the job should be tried again."""
    user = record.user
    if user and not (user.is_active and may_import(user, record.subject)):
        raise ValidationError(_("Your role does not allow this."))
    language = user.language if user and user.language else get_language()
    try:
        with _progress_of(record) as progress, pghistory.context(user=record.user_id), override(language):
            outcome = run_import(record=record, progress=progress)
    except (ValidationError, OperationalError):
        raise
    except Exception:
        logger.exception("Import %s failed", record.pk)
        raise ValidationError(
            _("The import failed, and nothing was stored. The server's log has the cause.")
        ) from None
    if outcome.record is None:
        raise ValidationError(
            _("Nothing was imported, because of the rejected rows or open questions below.")
        )


@contextlib.contextmanager
def _progress_of(record: Import) -> Iterator[Progress]:
    """Gives a function that stores the progress through a second connection.

    The import is one transaction, so nobody could see progress that was stored through its own connection.
    """
    connection = connections.create_connection("default")
    table = Import._meta.db_table
    unlocked = f"SELECT id FROM {table} WHERE id = %s FOR UPDATE SKIP LOCKED"

    def store_progress(share: float) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"UPDATE {table} SET progress = %s WHERE id IN ({unlocked})", [share, record.pk])

    try:
        yield store_progress
    finally:
        connection.close()


@app.periodic(cron="41 3 * * *")
@app.task(name="forget_old_drafts")
def forget_old_drafts(timestamp: int) -> None:
    """Deletes the uploaded files that nobody has confirmed."""
    Import.objects.filter(state=State.DRAFT, created__lt=timezone.now() - KEEP_DRAFTS).delete()
