"""Read the technologies of a `network` instance, with the streams and products that they name."""

from typing import get_args

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, figure, listing, reject, unknown
from wasteopt.instances.network.data import Technology
from wasteopt.instances.network.fields import Fields, Kind, ProductFields, TechnologyFields

KINDS = get_args(Kind)
RECYCLING_KINDS = ("sorting", "composting")


def by_period(given: float | list[float], periods: int, key: str) -> Floats:
    """Return one number, or a list of them, as a value for each period."""
    if isinstance(given, list) and len(given) != periods:
        raise InputError(f"{key}: it has {len(given)} values, but there are {periods} periods")
    return np.full(periods, given, dtype=float)


def products_of(fields: Fields) -> dict[str, ProductFields]:
    return {name: given or ProductFields() for name, given in fields.products.items()}


def technologies_of(fields: Fields) -> dict[str, TechnologyFields]:
    return {name: given or TechnologyFields() for name, given in fields.technologies.items()}


def streams_of(fields: Fields) -> tuple[str, ...]:
    """Return the streams that are generated, and then those that only the yields give."""
    outputs = [
        output
        for given in technologies_of(fields).values()
        for shares in given.yields.values()
        for output in shares
        if output not in fields.products
    ]
    reject(
        f"streams: {s!r} stands twice" for s in set(fields.streams) if fields.streams.count(s) > 1
    )
    reject(f"{s!r} is both a stream and a product" for s in fields.streams if s in fields.products)
    return tuple(dict.fromkeys([*fields.streams, *outputs]))


def read_technologies(fields: Fields, periods: int) -> tuple[Technology, ...]:
    """Return the technologies. Refuse a tax or a stream that none of them would meet."""
    streams, technologies = streams_of(fields), []
    for name, given in technologies_of(fields).items():
        try:
            technologies.append(_technology(name, given, fields, periods))
        except InputError as error:
            raise error.within(f"technologies: {name}") from None
    taxable = ["co2", *(word for each in technologies for word in (each.name, each.kind))]
    reject(f"taxes: {unknown('technology', k, taxable)}" for k in fields.taxes if k not in taxable)
    treating = [each for each in technologies if each.kind != "transfer"]
    reject(
        f"no technology treats {stream!r}; add it to one's `accepts`, or list it under `products`"
        for number, stream in enumerate(streams)
        if not any(each.accepts[number] for each in treating)
    )
    return tuple(technologies)


def _technology(name: str, given: TechnologyFields, fields: Fields, periods: int) -> Technology:
    kind, streams, products = given.kind or name, streams_of(fields), products_of(fields)
    if kind not in KINDS:
        raise InputError(f"give its `kind`, which is one of {listing(KINDS)}")
    if kind == "transfer" and given.yields:
        raise InputError("a transfer station passes everything on, and so has no `yields`")
    accepted = given.accepts if given.accepts is not None else list(given.yields) or list(streams)
    reject(unknown("stream", s, streams) for s in (*accepted, *given.yields) if s not in streams)
    reject(
        f"it has yields for {s!r}, but does not accept it"
        for s in given.yields
        if s not in accepted
    )

    def shares(outputs: tuple[str, ...]) -> Floats:
        rows = [[given.yields.get(s, {}).get(output, 0.0) for output in outputs] for s in streams]
        return np.array(rows, dtype=float)

    accepts = np.array([stream in accepted for stream in streams])
    yields = np.diag(accepts * 1.0) if kind == "transfer" else shares(streams)
    makes = shares(tuple(products))
    is_recycled = [
        kind in RECYCLING_KINDS if product.recycled is None else product.recycled
        for product in products.values()
    ]
    recycles = makes @ np.array(is_recycled, dtype=float)
    reject(
        f"a tonne of {stream!r} yields {figure(total)} tonnes of streams and recycled products; "
        "give shares of 1, and mark a product that is not in tonnes with `recycled: false`"
        for stream, total in zip(streams, (yields.sum(axis=1) + recycles).tolist())
        if total > 1 + 1e-9
    )
    taxed = name if name in fields.taxes else kind
    tax = by_period(fields.taxes.get(taxed, 0), periods, f"taxes: {taxed}")
    return Technology(name, kind, accepts, yields, makes, recycles, given.co2, tax)
