"""How the typed parts of an analysis are written to the database, and read back. No other module knows that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Generic, TypeVar

import numpy as np
from django.db import models
from pydantic import TypeAdapter

from reliability.analysis.advice.basis import AdviceBasis
from reliability.analysis.advice.costs import Costing
from reliability.analysis.advice.notes import Note, note_from_json
from reliability.analysis.lives.history import Life
from reliability.methods import Costs, Fit, Fits, Law, Status, law_from_dict
from reliability.methods.arrays import Floats

Part = TypeVar("Part")
Json = Mapping[str, Any]


@dataclass(frozen=True)
class StoredForm(Generic[Part]):
    """The way from JSON to a typed value, and the way back."""

    read: Callable[[Any], Part]
    write: Callable[[Part], Any]


class DetailPart(Generic[Part]):
    """A typed attribute of an analysis, which is kept in its `detail` under the attribute's name.

    It is read only when it is first asked for, since most pages need few of the parts.
    """

    def __init__(self, form: StoredForm[Part]) -> None:
        self._form = form

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name
        self._cache = f"_{name}_as_read"

    def __get__(self, analysis: Any, owner: type | None = None) -> Part:
        if analysis is None:
            return self  # type: ignore[return-value]
        stored = analysis.detail[self._name]
        # The stored value is kept beside the typed one, to notice when the row has been read again.
        as_read: tuple[object, Part] | None = getattr(analysis, self._cache, None)
        if as_read is None or as_read[0] is not stored:
            as_read = (stored, self._form.read(stored))
            setattr(analysis, self._cache, as_read)
        _stored, value = as_read
        return value

    def __set__(self, analysis: Any, value: Part) -> None:
        stored = self._form.write(value)
        analysis.detail[self._name] = stored
        setattr(analysis, self._cache, (stored, value))


def field_by_field(kind: Any) -> StoredForm[Any]:
    """For a dataclass of plain values, or a list of those."""
    adapter = TypeAdapter(kind)
    return StoredForm(adapter.validate_python, lambda value: adapter.dump_python(value, mode="json"))


def _read_law(stored: Json | None) -> Law | None:
    return law_from_dict(stored) if stored else None


def _write_law(law: Law | None) -> Json | None:
    return law.as_dict() if law else None


def _read_fits(stored: Json) -> Fits:
    fits = {}
    for family, fit in stored.items():
        fits[family] = Fit(
            status=Status(fit["status"]),
            law=law_from_dict(fit) if "family" in fit else None,
            log_likelihood=fit.get("log_likelihood"),
            aic=fit.get("aic"),
        )
    return Fits(fits)


def _write_fits(fits: Fits) -> Json:
    return {family: fit.as_dict() for family, fit in fits.items()}


def _read_costing(stored: Json) -> Costing:
    costs = Costs(planned=stored["planned"], failure=stored["failure"])
    return Costing(costs, stored["assumed"], stored["objective"], stored["built_up"])


def _write_costing(costing: Costing) -> Json:
    return {
        "planned": costing.costs.planned,
        "failure": costing.costs.failure,
        "assumed": costing.assumed,
        "objective": costing.objective,
        "built_up": costing.built_up,
    }


_BASIS_FIELDS = [field.name for field in fields(AdviceBasis)]


def _read_basis(stored: Json) -> AdviceBasis:
    values = {name: stored[name] for name in _BASIS_FIELDS if name in stored}
    values["law"] = _read_law(stored["law"])
    values["costs"] = _read_costing(stored["costs"])
    values["durations"] = _read_costing(stored["durations"])
    return AdviceBasis(**values)


def _write_basis(basis: AdviceBasis) -> Json:
    return {
        **vars(basis),
        "law": _write_law(basis.law),
        "costs": _write_costing(basis.costs),
        "durations": _write_costing(basis.durations),
    }


LAW = StoredForm(_read_law, _write_law)
FITS = StoredForm(_read_fits, _write_fits)
BASIS = StoredForm(_read_basis, _write_basis)


class NotesField(models.JSONField[list[Note], list[Note]]):
    """A list of notes, which the database holds as JSON."""

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> list[Note] | None:
        stored = super().from_db_value(value, expression, connection)
        if stored is None:
            return None
        return [note_from_json(note) for note in stored]

    def get_prep_value(self, value: Any) -> Any:
        # A lookup passes plain JSON, such as [{"code": "merged"}].
        if isinstance(value, list):
            value = [note.as_json() if isinstance(note, Note) else note for note in value]
        return super().get_prep_value(value)

    def deconstruct(self) -> Any:
        """To migrations it is a plain JSON field, so they never depend on today's notes."""
        name, _path, arguments, options = super().deconstruct()
        return name, "django.db.models.JSONField", arguments, options


def pack_grid(grid: Floats | None) -> bytes | None:
    """For the evidence on an asset's shape, and for its prior. Each has a row for Weibull and one for lognormal."""
    if grid is None:
        return None
    return grid.astype("<f4").tobytes()


def unpack_grid(stored: bytes | memoryview | None) -> Floats | None:
    if stored is None:
        return None
    return np.frombuffer(stored, "<f4").astype(np.float64).reshape(2, -1)


def pack_lives(lives: list[Life]) -> bytes:
    """The hours of each life in order, with a minus sign for a suspension."""
    signed_hours = [life.hours if life.failed else -life.hours for life in lives]
    return np.array(signed_hours, "<f8").tobytes()


def unpack_lives(stored: bytes | memoryview) -> Floats:
    """The signed hours that `pack_lives` wrote."""
    return np.frombuffer(stored, "<f8")
