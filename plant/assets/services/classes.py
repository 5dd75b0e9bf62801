"""Adds, renames and deletes equipment classes."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import ProtectedError
from django.utils.translation import gettext as _

from plant.assets.models import EquipmentClass
from plant.assets.names import key_of, tidy
from plant.history.tracking import check_fields, with_changes
from plant.pages.field_errors import errors_on


def class_named(name: str) -> EquipmentClass | None:
    """The class with this name, which is added if it is new. None for an empty name."""
    name, key = tidy(name), key_of(name)
    if not name:
        return None
    with errors_on("equipment_class"):
        check_fields(EquipmentClass(name=name, key=key))
    equipment_class, _is_new = EquipmentClass.objects.get_or_create(key=key, defaults={"name": name})
    return equipment_class


@transaction.atomic
def rename_class(*, equipment_class: EquipmentClass, name: str, version: int | None = None) -> None:
    renamed, _changed = with_changes(equipment_class, {"name": tidy(name)}, version=version)
    renamed.key = key_of(name)
    check_fields(renamed)
    if EquipmentClass.objects.filter(key=renamed.key).exclude(pk=renamed.pk).exists():
        raise ValidationError({"name": _("There is already a class of this name.")})
    renamed.save()


def delete_class(*, equipment_class: EquipmentClass) -> None:
    """Deletes a class that no asset belongs to."""
    try:
        equipment_class.delete()
    except ProtectedError:
        raise ValidationError(_("Some assets still belong to this class.")) from None
