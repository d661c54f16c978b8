"""A user's own increments, from a file."""

from dataclasses import replace
from pathlib import Path

from reduction.enthalpies.increments import Increment, Scheme, terms_of
from reduction.enthalpies.measured import LARGEST
from reduction.enthalpies.table.columns import ENTHALPY
from reduction.errors import InputError, located
from reduction.quantities.uncertainty import Quantity, Source
from reduction.tables import ColumnSpec, TableFile, read_table

_COLUMNS = (
    ColumnSpec("increment", None, ("group", "name")),
    replace(ENTHALPY, aliases=(*ENTHALPY.aliases, "value"), has_options=False),
)


def with_increments(scheme: Scheme, source: str | Path | TableFile) -> Scheme:
    """A table's increments replace or join the scheme's. Of two rows, the narrower one holds."""
    table = read_table(source, _COLUMNS)
    rows = zip(table.places, table.text("increment"), table.quantities("enthalpy"), strict=True)
    taken = {name: terms_of(name) for name in scheme.increments}
    given: dict[tuple[int, str], Increment] = {}
    for place, text, q in rows:
        with located(f"{table.name}: {place}"):
            terms = terms_of(text)
            if not abs(q.value) + (q.u or 0.0) < LARGEST:
                raise InputError("that increment or its uncertainty is too large; check the unit")
            name = terms[0] if len(terms) == 1 else " ".join(text.split())
            name = next((known for known, served in taken.items() if served == terms), name)
            value = Quantity(q.value, q.unit).with_error(Source(name), q.u)
            for term in terms:
                if (len(terms), term) in given:
                    raise InputError(f"an earlier row gives {term} too; keep one")
                given[len(terms), term] = Increment(name, value, "given")
    broadest_first = sorted(given, key=lambda key: -key[0])
    return replace(scheme, by_term={**scheme.by_term, **{k[1]: given[k] for k in broadest_first}})
