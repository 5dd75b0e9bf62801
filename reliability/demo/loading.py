"""Fills an empty database with the demo."""

import io
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import transaction

from plant.accounts.models import Role, User
from plant.assets.models import Asset, Site
from plant.assets.signals import touching_once
from plant.operations.users.services import create_user
from plant.server.models import Installation
from reliability.analysis.refresh.refreshing import settle

from .line_plan import load_line_plan
from .simulator import simulate
from .studies import load_filler_study, load_invented_study
from .work import load_work

PLANTS = Path(__file__).parent / "plants"
INVENTED_SITE = "PACKING"


def demo_username(role: str) -> str:
    return f"demo-{role}"


@transaction.atomic
def load_demo() -> None:
    """Adds three published plants, one invented site, and a user for each role."""
    if Site.objects.exists():
        raise ValidationError(
            "This database holds real records, so the demo cannot go into it. Leave out --demo, or run the demo "
            "without RAWAT_DATA_DIR and DATABASE_URL, so that it gets a folder of its own."
        )
    Installation.objects.update_or_create(pk=1, defaults={"is_demo": True})
    _load_published_plants()
    invented = simulate(assets=38, events=520, seed=7, tag=INVENTED_SITE, name="Packing hall")
    load_invented_study(invented)
    _add_users()
    # The invented PM tasks come from the advice, so that must be worked out first.
    settle(Asset.objects.all())
    load_work(invented, User.objects.get(username=demo_username(Role.ENGINEER)))


def _load_published_plants() -> None:
    for folder in sorted(PLANTS.iterdir()):
        _import_quietly("import_assets", folder / "assets.csv")
        new_site = Site.objects.latest("pk")
        _import_quietly("import_log", folder / "log.csv", site=new_site.asset.tag)
    with touching_once(wait=True):
        load_line_plan(Site.objects.get(root__tag="CEMENT"), PLANTS / "finish-mill")
    _import_quietly("import_fmea", PLANTS / "finish-mill/fmea.csv", site="CEMENT")
    _import_quietly("import_parts", PLANTS / "printer/parts.csv")
    load_filler_study(Site.objects.get(root__tag="BOTTLING"), PLANTS / "filler/rcm.csv")


def _import_quietly(command: str, path: Path, **options: str) -> None:
    call_command(command, path, stdout=io.StringIO(), stderr=io.StringIO(), **options)


def _add_users() -> None:
    for role in Role:
        if not User.objects.filter(username=demo_username(role)).exists():
            create_user(username=demo_username(role), name=f"Demo {role.value}", role=role, password=None)
