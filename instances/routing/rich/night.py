"""Decide which clock times of a night shift mean the next morning.

Solvers and the checker see one time axis, which counts on past 24:00. A planner whose trucks start
at 22:00 writes 1:00 and means 25:00. The reader settles this once, by the rules here, so nothing
after it knows about midnight. Only a `TimeOfDay` is ever moved, and only if some truck's shift
crosses midnight. The manual's routing rules state this for users.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from wasteopt.instances.routing.fleet import Truck
from wasteopt.instances.routing.rich.clock import Clock, TimeOfDay
from wasteopt.instances.routing.rich.trucks import shift_end

USUAL_SHIFT_HOURS = 8
"""The length assumed for a shift that has no limit, to tell whether it crosses midnight."""
LOOKAHEAD_HOURS = 12
"""A time this soon after a night shift starts is the next morning's, even if the shift is over."""
EARLIEST_DAY_SHIFT = 4
"""The hour from which a truck's start belongs to the day, and not to the night before."""


class Window(NamedTuple):
    """A time window."""

    opens: float = 0
    closes: float = math.inf


class Shift(NamedTuple):
    """When a truck's working day starts, and when it is expected to be over."""

    start: float
    end: float


@dataclass(frozen=True)
class Shifts:
    """The shifts of the trucks to which a time window applies."""

    shifts: frozenset[Shift]
    clock: Clock

    @classmethod
    def of(cls, trucks: Sequence[Truck], depots: Mapping[str, Window], clock: Clock) -> "Shifts":
        """Return the shifts of these trucks, given their depots' opening hours."""
        in_use = (truck for truck in trucks if truck.count)
        return cls(frozenset(_shift(truck, depots[truck.depot], clock) for truck in in_use), clock)

    @property
    def day(self) -> float:
        """24 hours in the instance's unit."""
        return 24 * self.clock.hour

    @cached_property
    def overnight(self) -> list[Shift]:
        """The shifts that end after midnight."""
        return [shift for shift in self.shifts if shift.end > self.day]

    def window(self, written: Window) -> Window:
        """Return the window that is meant, on the axis that counts on past 24:00."""
        opens, closes = written
        if not self.overnight:
            return written
        if closes == math.inf:
            return Window(self.earliest(opens), closes)
        if not isinstance(closes, TimeOfDay):
            return written
        if closes < opens:
            spans_midnight = closes < self.day / 2
            return Window(opens, closes + self.day) if spans_midnight else written
        if closes > self._first_start:
            return written
        # The window has closed before any truck starts, so as written it could never be met.
        if not isinstance(opens, TimeOfDay):
            return Window(opens, closes + self.day) if self.is_next_morning(closes) else written
        if self.is_next_morning(opens):
            return Window(opens + self.day, closes + self.day)
        return written

    def earliest(self, time: float) -> float:
        """Return the time meant by a release time, or by an opening time with no closing time.

        Such a time also makes sense as written. So it is left alone if any truck works by day,
        or if the instance writes other times past 24:00.
        """
        unambiguous = len(self.overnight) == len(self.shifts) and not self.clock.counts_past_24
        return time + self.day if unambiguous and self.is_next_morning(time) else time

    def is_next_morning(self, time: float) -> bool:
        """Return whether a clock time precedes every shift, but comes round again in the night."""
        if not self.overnight or not isinstance(time, TimeOfDay) or time >= self._first_start:
            return False
        return time + self.day <= self._horizon

    def is_ignored_overnight(self, time: float) -> bool:
        """Return whether a clock time that was not moved comes round again in some night shift."""
        return isinstance(time, TimeOfDay) and any(
            time < shift.start < time + self.day < shift.end for shift in self.overnight
        )

    @cached_property
    def _first_start(self) -> float:
        return min(shift.start for shift in self.shifts)

    @cached_property
    def _horizon(self) -> float:
        """The latest time on the next morning that a clock time can mean."""
        last_end = max(shift.end for shift in self.shifts)
        return max(last_end, self._first_start + LOOKAHEAD_HOURS * self.clock.hour)


def settle_trucks(
    trucks: Sequence[Truck], depots: Mapping[str, Window], clock: Clock
) -> tuple[Truck, ...]:
    """Return the trucks with their `starts` and `ends` as plain numbers that count on past 24:00.

    A truck that starts in the small hours, while another's night shift is under way, joins that
    night. This does not apply if any truck works by day, or the instance writes times past 24:00.
    """
    shifts = Shifts.of(trucks, depots, clock)
    night_ends = max((shift.end for shift in shifts.overnight), default=0)
    small_hours = min(EARLIEST_DAY_SHIFT * clock.hour, night_ends - shifts.day)
    day_starts = (shift.start for shift in shifts.shifts if shift not in shifts.overnight)
    one_night = not clock.counts_past_24 and all(
        isinstance(start, TimeOfDay) and start < small_hours for start in day_starts
    )
    settled = []
    for truck in trucks:
        starts = truck.starts
        ends = shift_end(_start(truck, depots[truck.depot]), truck.ends, clock)
        if one_night and isinstance(starts, TimeOfDay) and starts < small_hours:
            starts += shifts.day
            if isinstance(ends, TimeOfDay):
                ends += shifts.day
        starts = None if starts is None else float(starts)
        settled.append(replace(truck, starts=starts, ends=float(ends)))
    return tuple(settled)


def _start(truck: Truck, depot: Window) -> float:
    return depot.opens if truck.starts is None else truck.starts


def _shift(truck: Truck, depot: Window, clock: Clock) -> Shift:
    """Return a truck's shift, which ends at the first of its limits, or else after a usual day."""
    start = _start(truck, depot)
    limits = [shift_end(start, time, clock) for time in (truck.ends, depot.closes)]
    if truck.starts is not None:
        limits.append(start + truck.shift)
    length = truck.shift if math.isfinite(truck.shift) else USUAL_SHIFT_HOURS * clock.hour
    return Shift(start, min((t for t in limits if start < t < math.inf), default=start + length))
