"""What handing in late costs."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

DAY = timedelta(days=1)


@dataclass(frozen=True)
class LatePolicy:
    grace: timedelta = timedelta(0)
    percent_per_day: float = 0  # of the points earned, for each day begun
    most_days: int | None = None  # any later earns nothing

    def days_late(self, handed_in: datetime | None, due: datetime | None) -> int | None:
        """Return the days begun since the grace ended, or None if a time is not known."""
        if handed_in is None or due is None:
            return None
        # In UTC, because two times of one zone subtract as if its clocks never changed.
        delay = handed_in.astimezone(UTC) - due.astimezone(UTC) - self.grace
        return max(0, math.ceil(delay / DAY))

    def percent_lost(self, days: int) -> float:
        if self.most_days is not None and days > self.most_days:
            return 100
        return min(100, days * self.percent_per_day)

    @property
    def window(self) -> timedelta | None:
        """For how long after the due date a hand-in still earns something. None is for ever."""
        limits = [] if self.most_days is None else [self.most_days]
        if self.percent_per_day:
            limits.append(math.ceil(100 / self.percent_per_day) - 1)
        return self.grace + min(limits) * DAY if limits else None
