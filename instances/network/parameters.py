"""The parameters of a `network` instance that its scenarios may set."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wasteopt.core.errors import reject
from wasteopt.core.nested import numbers_in
from wasteopt.instances.network.data import WasteNetwork

LEAST = {"supply": 0, "rates": 0, "growth": -1}


@dataclass(frozen=True)
class NetworkParameters:
    """The supplies by stream and source, the growth, the taxes by period, the prices and rates."""

    base: WasteNetwork
    whole_numbers: frozenset[str] = frozenset()

    @cached_property
    def values(self) -> dict[str, Any]:
        base = self.base
        taxes = {each.name: each.tax for each in base.technologies} | {"co2": base.co2_tax}
        return {
            "supply": {
                s: dict(zip(base.sources, of))
                for s, of in zip(base.streams, base.supply.T.tolist())
            },
            "growth": dict(zip(base.streams, base.growth.tolist())),
            "taxes": {name: dict(zip(base.periods, tax.tolist())) for name, tax in taxes.items()},
            "prices": dict(zip(base.products, base.prices.tolist())),
            "rates": dict(base.rates),
        }

    def variant(self, settings: dict[str, Any]) -> WasteNetwork:
        base = self.base
        new = {
            name: np.array(numbers_in(value), dtype=float)
            for name, value in (self.values | settings).items()
        }
        reject(
            f"{name}: no value may be below {n}" for name, n in LEAST.items() if new[name].min() < n
        )
        *taxes, co2_tax = new["taxes"].reshape(-1, len(base.periods))
        return replace(
            base,
            supply=new["supply"].reshape(len(base.streams), -1).T,
            growth=new["growth"],
            technologies=tuple(
                each._replace(tax=tax) for each, tax in zip(base.technologies, taxes)
            ),
            co2_tax=co2_tax,
            prices=new["prices"],
            rates=dict(zip(base.rates, new["rates"].tolist())),
        )
