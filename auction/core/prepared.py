"""Queries that need no building. Django takes several times longer to build a small query than to run it.

Only for those that every bid, result, bill or tile makes.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, wraps
from itertools import count
from typing import Any, ParamSpec, TypeVar, cast

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, Field, Model, QuerySet

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row", bound=Model)

_MAX_LIST_LENGTH = 8  # each length is compiled for itself, so longer ones take the usual way
_MAX_ROWS_AT_ONCE = 500
_SINGLE = -1


class _Blank(Expression):
    def __init__(self, place: int) -> None:
        super().__init__(output_field=Field())
        self.place = place

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return "%s", (self,)


def prepared(build: Callable[Arguments, QuerySet[Any, Any]]) -> Callable[Arguments, list[Sequence[Any]]]:
    """Turns a function that builds a `values_list` into one that fetches its rows.

    It takes integers, strings, lists of them and None, by position. It is called with stand-ins for all but
    None, so it may only put them in filters.
    """

    @cache
    def compiled(shape: tuple[int | None, ...]) -> tuple[Any, str, Sequence[Any], Any]:
        blanks = map(_Blank, count())
        stand_ins: list[Any] = [_stand_in(size, blanks) for size in shape]
        compiler = build(*stand_ins).query.get_compiler(DEFAULT_DB_ALIAS)  # type: ignore[call-arg]
        sql, parameters = compiler.as_sql()
        return compiler, sql, parameters, compiler.get_converters([column for column, *_ in compiler.select])

    @wraps(build)
    def fetch(*arguments: Any, **_none: Any) -> list[Sequence[Any]]:
        if any(isinstance(each, list) and not 0 < len(each) <= _MAX_LIST_LENGTH for each in arguments):
            return list(build(*arguments))  # type: ignore[call-arg]
        compiler, sql, parameters, converters = compiled(tuple(map(_size, arguments)))
        given = [one for each in arguments if each is not None for one in _listed(each)]
        with _cursor() as cursor:
            cursor.execute(sql, [given[p.place] if isinstance(p, _Blank) else p for p in parameters])
            rows = cursor.fetchall()
        return list(compiler.apply_converters(rows, converters)) if converters else rows

    return fetch


def _cursor() -> Any:
    database = connections[DEFAULT_DB_ALIAS]
    return getattr(database, "preparing_cursor", database.cursor)()


def _size(argument: Any) -> int | None:
    return None if argument is None else len(argument) if isinstance(argument, list) else _SINGLE


def _listed(argument: Any) -> list[Any]:
    return argument if isinstance(argument, list) else [argument]


def _stand_in(size: int | None, blanks: Iterator[_Blank]) -> Any:
    return None if size is None else next(blanks) if size == _SINGLE else [next(blanks) for _ in range(size)]


def columns(model: type[Model], through: str = "") -> list[str]:
    """The names to ask for, for `instance` to build a whole row from."""
    return [through + field.attname for field in model._meta.concrete_fields]


def instance(model: type[Row], values: Iterator[Any]) -> Row:
    """Takes as many values as the model has columns, and leaves the rest."""
    names = columns(model)
    return model.from_db(DEFAULT_DB_ALIAS, names, [next(values) for _ in names])


def update_each(model: type[Model], names: Sequence[str], changes: Mapping[int, Sequence[Any]]) -> None:
    """Set these fields of each row, given by id, to its own values."""
    fields = [cast("Field[Any, Any]", model._meta.get_field(name)) for name in names]
    database, table = connections[DEFAULT_DB_ALIAS], model._meta.db_table
    rows = [
        [*(field.get_db_prep_save(value, database) for field, value in zip(fields, values, strict=True)), pk]
        for pk, values in changes.items()
    ]
    with database.cursor() as cursor:
        if database.vendor == "postgresql" and 1 < len(rows) <= _MAX_ROWS_AT_ONCE:  # it plans each statement
            # With no length, to which a cast would cut text silently.
            settings = ", ".join(
                f'"{field.column}" = given.column{place}::{str(field.db_type(database)).partition("(")[0]}'
                for place, field in enumerate(fields, 1)
            )
            given = ", ".join([f"({', '.join(['%s'] * len(rows[0]))})"] * len(rows))
            match = f'"id" = given.column{len(fields) + 1}'
            sql = f'UPDATE "{table}" SET {settings} FROM (VALUES {given}) AS given WHERE {match}'
            cursor.execute(sql, [value for row in rows for value in row])
            return
        settings = ", ".join(f'"{field.column}" = %s' for field in fields)
        sql = f'UPDATE "{table}" SET {settings} WHERE "id" = %s'
        if len(rows) == 1:  # which is quicker by itself
            cursor.execute(sql, rows[0])
        elif rows:
            cursor.executemany(sql, rows)
