"""Find cases of the premises: ordinary ones, the corners of the ranges, and far ones."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, cycle, islice, product, takewhile
from random import Random
from typing import Any, NamedTuple

import sympy as sp

from fishlib.proof._cases import drawing, landmarks
from fishlib.proof._cases.case import TOLERANCE, Case
from fishlib.proof._cases.drawing import Ranges, span_of
from fishlib.proof._cases.gaps import NoValue
from fishlib.proof._cases.marks import Kind, Mark, is_costly
from fishlib.proof._cases.setting import Setting
from fishlib.proof._fields.stand_ins import Sketch
from fishlib.proof._statements.relations import Link
from fishlib.proof.errors import VacuousError

__all__ = ["TOLERANCE", "Case", "Effort", "Model", "Ranges", "span_of"]

_PATIENCE = 150  # draws, after which one that breaks a premise is moved until it does not
_MOST_WASTED = 1_000_000  # work, on cases that could not be moved so
_MOST_CORNERS = 1024
_WIDE_IN_A_ROUND = 12


class Effort(NamedTuple):
    """How far a search goes: in rounds of far cases, and in operations on floats."""

    rounds: int
    work: int


class _Draw:
    """An ordinary case as it was drawn, and the first premise that it breaks."""

    def __init__(self, model: Setting, seed: int) -> None:
        self.case = Case(model, seed)
        self.broken = next(self.case.broken(), None)

    @cached_property
    def repair(self) -> tuple[Case | None, int]:
        """The case moved until it breaks none, if it can be, and the work that this took."""
        case, before = self.case, self.case.model.work
        return landmarks.repaired(case, Random(case.seed)), case.model.work - before


class Model(Setting):
    """The source of cases. Claims with the same premises may share one."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # Goals that were tested and held, with the cases and the sketch that they held in.
        self.passed: dict[tuple[Link, ...], tuple[list[Case], Sketch]] = {}
        self._sketches: dict[Sketch, Model] = {None: self}
        self._draws: dict[int, _Draw] = {}

    def sketched(self, sketch: Sketch) -> "Model":
        """Return the model of the same premises in which stand-ins take the place of integrals."""
        if sketch not in self._sketches:
            other = self._sketches[sketch] = Model(self.premises, self.ranges, self.supplied)
            other.sketch, other._sketches = sketch, self._sketches
        return self._sketches[sketch]

    def cases(self, count: int) -> Iterator[Case]:
        """Yield up to `count` ordinary cases in which every premise holds."""
        found, lucky, wasted, obstacle = 0, 0, 0, None
        lemmas = [fact.link for fact in self.premises.lemmas]
        for seed in range(200 + 50 * count):
            # Under a ceiling on work, a good case may seem broken, so that one is not kept.
            draws = self._draws if self.ceiling == math.inf else {}
            draw = draws.get(seed) or draws.setdefault(seed, _Draw(self, seed))
            case: Case | None = draw.case
            if broken := draw.broken:
                obstacle, case = broken, None
                # An unsolved equation must be an identity. Cases that meet it by chance are freaks.
                if broken.subject in lemmas and _misses(draw.case, lemmas):
                    found = 0
                    break
                if seed >= _PATIENCE + 40 * lucky and wasted < _MOST_WASTED:
                    case, work = draw.repair
                    wasted += work + 10_000 if case is None else 0
            lucky += not broken
            if case is not None:
                yield case
                if (found := found + 1) == count:
                    return
        if not found:
            raise VacuousError(
                f"no values were found that satisfy the premises: {obstacle} fails. They "
                "contradict each other, or it cannot be solved for any one of its letters"
            )

    def corners(self) -> Iterator[Case]:
        """Yield the corners of the ranges, where an approximation is usually at its worst."""
        spans = {s: span for s, span in self.ranges.items() if span[0] < span[1]}
        for seed, corner in enumerate(islice(product(*spans.values()), _MOST_CORNERS)):
            case = Case(self, seed)
            case.update(zip(spans, corner, strict=True))
            if case.is_allowed():
                yield case

    def far_cases(
        self,
        bases: Sequence[Case],
        letters: Sequence[sp.Symbol],
        marks: Sequence[Mark],
        effort: Effort,
    ) -> Iterator[Case]:
        """Yield cases with zeros, at and around the marks, of every size, and with ties.

        The caller's work on them counts towards the effort, so the most telling come first.
        """
        end = self.work + effort.work
        letters = [x for x in letters if self.span(x)[0] < self.span(x)[1]]
        own = [x for x in letters if not x.name.startswith("_")]  # not a function's coefficients
        marks = [mark for mark in marks if mark.kind < Kind.POLE or not is_costly(mark.expr)]

        def moved(base: Case, changes: Iterable[dict[sp.Symbol, float]]) -> Iterator[Case]:
            for change in takewhile(lambda _: self.work < end, changes):
                is_possible = all(self.may_take(x, number) for x, number in change.items())
                if is_possible and (case := base.moved(change)).is_allowed():
                    yield case

        for turn, base in zip(range(effort.rounds if letters else 0), cycle(bases), strict=False):
            random = Random(turn)
            yield from moved(base, [{x: 0} for x in own if turn < 2])
            yield from landmarks.walk(base, letters, marks, random, (self.work + end) // 2)
            yield from moved(base, (self._wide(own, random) for _ in range(_WIDE_IN_A_ROUND)))
            if turn == 0:
                ties = [(x, y) if y.is_integer else (y, x) for x, y in combinations(own, 2)]
                yield from moved(base, [{x: base[y]} for x, y in ties] + [{x: 1} for x in own])

    def _wide(self, letters: Sequence[sp.Symbol], random: Random) -> dict[sp.Symbol, float]:
        count = min(len(letters), random.choice([1, 1, 2, 3, len(letters)]))
        return {
            x: drawing.wide(x, self.ranges.get(x), random) for x in random.sample(letters, count)
        }


def _misses(case: Case, lemmas: Sequence[Link]) -> bool:
    try:
        return not all(map(case.holds, lemmas))
    except NoValue:
        return False
