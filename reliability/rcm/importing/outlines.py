"""Finds or adds the study, subsystem, function and functional failure that an imported row belongs to."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from plant.assets.models import Asset
from plant.assets.names import key_of
from plant.transfer.meaning.fmea import FmeaRow
from plant.transfer.storing.effects import Effects
from reliability.rcm.models import Function, FunctionalFailure, Study, Subsystem
from reliability.rcm.services import Piece, get_or_create_study

from .matching import names_a_function


class Outlines:
    """Looks each record up only once, and notes in `effects` those that it adds."""

    def __init__(self, effects: Effects) -> None:
        self._effects = effects
        self._studies: dict[Asset, Study] = {}
        # These are by what the record belongs to, and the key of its name.
        self._subsystems: dict[tuple[Study, str], Subsystem] = {}
        self._functions: dict[tuple[Study, Subsystem | None, str], Function] = {}
        self._failures: dict[tuple[Function, str], FunctionalFailure] = {}

    def study(self, machine: Asset) -> Study:
        if machine not in self._studies:
            study, is_new = get_or_create_study(machine=machine)
            if is_new:
                self._effects.add(study)
            self._studies[machine] = study
        return self._studies[machine]

    def functional_failure(self, study: Study, row: FmeaRow) -> FunctionalFailure | None:
        """None if the row names neither a function nor a functional failure."""
        if not names_a_function(row):
            return None
        function = self._function(study, row)
        text = row.names["functional_failure"] or _("Fails to do it")
        key = (function, key_of(text))
        if key not in self._failures:
            stored = FunctionalFailure.objects.filter(study=study, function=function)
            new = FunctionalFailure(study=study, function=function, text=text)
            self._failures[key] = self._find_or_add(stored, new)
        return self._failures[key]

    def _function(self, study: Study, row: FmeaRow) -> Function:
        subsystem = self._subsystem(study, row.names["subsystem"])
        text = row.names["function"] or _("Function not stated")
        key = (study, subsystem, key_of(text))
        if key not in self._functions:
            stored = Function.objects.filter(study=study, subsystem=subsystem)
            new = Function(study=study, subsystem=subsystem, text=text, standard=row.names["standard"])
            self._functions[key] = self._find_or_add(stored, new)
        return self._functions[key]

    def _subsystem(self, study: Study, name: str) -> Subsystem | None:
        if not name:
            return None
        key = (study, key_of(name))
        if key not in self._subsystems:
            stored = Subsystem.objects.filter(study=study)
            self._subsystems[key] = self._find_or_add(stored, Subsystem(study=study, name=name))
        return self._subsystems[key]

    def _find_or_add(self, stored: Iterable[Piece], new: Piece) -> Piece:
        """The stored record with the same name as `new`. If there is none, stores `new`."""
        for piece in stored:
            if key_of(str(piece)) == key_of(str(new)):
                return piece
        new.site_id = new.study.site_id
        new.save()
        self._effects.add(new)
        return new
