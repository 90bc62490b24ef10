"""How a series or a strategy is named on the command line."""

import inspect
from typing import Annotated

import typer

from beryl.model.errors import InputError, unknown
from beryl.vocabulary import spreads
from beryl.vocabulary.terms import instrument

_HELP = (
    'An OCC symbol, which beryl series lists; legs, as "+1 SYMBOL -1 SYMBOL"; '
    "or a spread, as vertical:XYZ:2027-08-20:call:50:55."
)


def named(text: str) -> str:
    """A spread is its name and the arguments of that function of `beryl.spreads`."""
    name, colon, rest = text.partition(":")
    if not colon:
        return text
    names = [each.replace("_", "-") for each in spreads.__all__]
    if name.lower() not in names:
        raise unknown("spread", name, names)
    make = getattr(spreads, name.lower().replace("-", "_"))
    wanted, given = list(inspect.signature(make).parameters), rest.split(":")
    if len(given) != len(wanted):
        raise InputError(f"write it as {':'.join([name, *map(str.upper, wanted)])}")
    return instrument(make(*given))


Symbol = Annotated[str, typer.Argument(help=_HELP, callback=named)]
