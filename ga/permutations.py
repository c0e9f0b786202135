"""Operators on permutations of any distinct genes, as Fujino works them. All act in place.

Spans are slices' bounds. The random forms draw their lengths between `shortest` and `longest`.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass

from wasteopt.ga.population import Genes

Span = tuple[int, int]


def pmx(a: Genes, b: Genes, spans: Sequence[Span]) -> None:
    """Each child takes the other parent's gene, first moving its own to where that gene stood.

    DEAP's cxPartialyMatched reads the parents as it changes them, and gives other children.
    """
    for child, donor in ((a, b[:]), (b, a[:])):
        for begin, end in spans:
            for at in range(begin, end):
                if child[at] != donor[at]:
                    child[child.index(donor[at])], child[at] = child[at], donor[at]


def to_ordinal(genes: Genes) -> list[int]:
    """Each gene's place, from 0, in the sorted list of those not yet used."""
    left, places = sorted(genes), []
    for gene in genes:
        places.append(left.index(gene))
        del left[places[-1]]
    return places


def ordinal_crossover(a: Genes, b: Genes, span: Span) -> None:
    """Exchange a span of the ordinal forms, which always decode to permutations."""
    first, second, part = to_ordinal(a), to_ordinal(b), slice(*span)
    first[part], second[part] = second[part], first[part]
    for child, places in ((a, first), (b, second)):
        left = sorted(child)
        child[:] = [left.pop(place) for place in places]


def invert(genes: Genes, span: Span) -> None:
    genes[slice(*span)] = genes[slice(*span)][::-1]


def translocate(genes: Genes, first: Span, second: Span) -> None:
    """Exchange two stretches of the same length."""
    genes[slice(*first)], genes[slice(*second)] = genes[slice(*second)], genes[slice(*first)]


def _between(low: int, high: int) -> int:
    return low + int(random.random() * (high - low + 1))  # several times faster than randint


@dataclass(frozen=True)
class Operators:
    """The operators above, on spans drawn at random."""

    shortest: int
    longest: int

    def _length(self, most: int) -> int:
        shortest, longest = self.shortest, self.longest
        return _between(shortest if shortest < most else most, longest if longest < most else most)

    def _span(self, size: int) -> Span:
        length = self._length(size)
        begin = _between(0, size - length)
        return begin, begin + length

    def _two_spans(self, size: int, first: int, second: int) -> tuple[Span, Span]:
        spare = size - first - second
        a, b = _between(0, spare), _between(0, spare)
        if a > b:
            a, b = b, a
        return (a, a + first), (b + first, b + first + second)

    def pmx(self, a: Genes, b: Genes) -> None:
        pmx(a, b, [self._span(len(a))])

    def double_pmx(self, a: Genes, b: Genes) -> None:
        half = len(a) // 2
        pmx(a, b, self._two_spans(len(a), self._length(half), self._length(half)))

    def ordinal(self, a: Genes, b: Genes) -> None:
        ordinal_crossover(a, b, self._span(len(a)))

    def inversion(self, genes: Genes) -> None:
        invert(genes, self._span(len(genes)))

    def translocation(self, genes: Genes) -> None:
        length = self._length(len(genes) // 2)
        translocate(genes, *self._two_spans(len(genes), length, length))

    def window_translocation(self, genes: Genes) -> None:
        """Exchange the two ends of one span. Its middle gene, if it has one, stays."""
        begin, end = self._span(len(genes))
        half = (end - begin) // 2
        translocate(genes, (begin, begin + half), (end - half, end))
