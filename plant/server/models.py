"""Facts about this installation as a whole."""

import secrets

from django.db import models

# Without vowels, so that a mark spells no word.
MARK_LETTERS = "bcdfghjkmnpqrstvwxz"
MARK_LENGTH = 8


class Installation(models.Model):
    """Says whether this database holds the demo. There is at most one row."""

    is_demo = models.BooleanField(default=False)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_installation")]

    def __str__(self) -> str:
        return "demo" if self.is_demo else "installation"


def new_mark() -> str:
    return "".join(secrets.choice(MARK_LETTERS) for _place in range(MARK_LENGTH))


class InstallationMark(models.Model):
    """Random letters that tell this installation's exports from another's. There is at most one row."""

    letters = models.CharField(max_length=MARK_LENGTH, default=new_mark)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_installation_mark")]

    def __str__(self) -> str:
        return self.letters


def installation_mark() -> str:
    """This installation's letters. They are made on first use."""
    mark, _created = InstallationMark.objects.get_or_create(pk=1)
    return mark.letters


def is_demo() -> bool:
    """Whether this database holds the demo plants, and no real records."""
    return Installation.objects.filter(is_demo=True).exists()
