"""Short ways for a test to make records and to read results."""

import html
import io
import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from django.core.management import CommandError, call_command
from django.db import connection

from plant.assets.models import Asset
from plant.downtime.services.events import end_after, log_event
from reliability.analysis.models import Analysis
from reliability.analysis.refresh.refreshing import refresh, stale_machines

PASSWORD = "a long test phrase"


def at(text):
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def log(asset, start, hours=None, **details):
    """A breakdown unless `kind` says otherwise. A bare date is at UTC's midnight."""
    end = None if hours is None else end_after(at(start), hours)
    return log_event(asset=asset, start=at(start), end=end, date_only=len(start) == 10, **details)


def analysis_of(asset):
    assert refresh(stale_machines(Asset.objects.filter(pk=asset.pk))) == []
    return Analysis.objects.get(asset=asset).as_dict()


def note_codes(asset):
    return [note["code"] for note in analysis_of(asset)["notes"]]


def run(command, *arguments):
    """Gives a command's output and remarks."""
    out, err = io.StringIO(), io.StringIO()
    call_command(command, *map(str, arguments), stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


def run_json(command, *arguments):
    """Gives a command's exit status and JSON."""
    out = io.StringIO()
    try:
        call_command(command, *map(str, arguments), "--json", stdout=out, stderr=io.StringIO())
    except CommandError as error:
        return error.returncode, json.loads(out.getvalue())
    return 0, json.loads(out.getvalue())


def text_of(response):
    """What a page says, without its markup."""
    page = re.sub(r"<script.*?</script>", " ", response.content.decode(), flags=re.DOTALL)
    page = re.sub(r"</?(a|strong|del)\b[^>]*>", "", page)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def errors_of(response, form="form"):
    return {field: " ".join(messages) for field, messages in response.context[form].errors.items()}


def together(count, action):
    """Runs `action` in that many threads at once, each on a connection of its own."""
    start = threading.Barrier(count)

    def one(number):
        try:
            start.wait()
            return action(number)
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(one, range(count)))
