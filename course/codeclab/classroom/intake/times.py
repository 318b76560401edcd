"""Reading the times that Moodle writes in words, in the language of whoever downloads them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, tzinfo
from functools import cache

from babel import Locale

from codeclab.classroom.intake.spelling import words

_LANGUAGES = (
    "en es de fr pt it ca nl gl eu pl cs sk sl hr sr sr_Latn bs hu ro bg mk sq el tr ru uk be sv "
    "da nb nn fi is et lv lt ga cy he ar hi bn ur id ms vi th ka hy az kk uz af sw"
)
_MORNING = r"\d\s*(a\.?\s?m|π\.?\s?μ|ص|sa|öö)\b\W*$|上午|凌晨|午前|오전"
_AFTERNOON = r"\d\s*(p\.?\s?m|μ\.?\s?μ|م|ch|ös)\b\W*$|下午|晚上|午後|오후"


def looks_like_time(text: str) -> bool:
    return bool(re.search(r"\b\d{4}\b|\d{4}\D|/\d\d\b", text) and re.search(r"\d[:.h]\d\d", text))


def moodle_time(text: str, zone: tzinfo) -> datetime | None:
    """Read "Monday, 2 March 2026, 5:00 PM" and its like. What reads two ways is not read."""
    if not looks_like_time(text):
        return None
    with suppress(ValueError):
        time = datetime.fromisoformat(text)
        return time if time.tzinfo else time.replace(tzinfo=zone)
    text = re.sub(r"(:\d\d):\d\d", r"\1", text.casefold())
    *numbers, hour, minute = map(int, re.findall(r"\d{1,4}", text))
    if re.search(_AFTERNOON, text):
        hour = hour % 12 + 12
    elif re.search(_MORNING, text):
        hour %= 12
    days = _in_words(text, numbers) if len(numbers) == 2 else _in_figures(text, numbers)
    if len(days) != 1 or hour > 23 or minute > 59:
        return None
    day = days.pop()
    return datetime(day.year, day.month, day.day, hour, minute, tzinfo=zone)


def _in_figures(text: str, numbers: list[int]) -> set[date]:
    if len(numbers) != 3:
        return set()
    first, second, third = numbers
    if first > 31:
        return _day(first, second, third)
    if re.search(r"\d\. ?\d\d?\. ?\d{4}", text):  # nobody who writes dots puts the month first
        return _day(third, second, first)
    return _day(third, second, first) | _day(third, first, second)


def _in_words(text: str, numbers: list[int]) -> set[date]:
    """A month's name may differ in meaning: "listopad". The day of the week then decides."""
    day, year = sorted(numbers)
    written = set(words(text))
    for width in "wide", "abbreviated":
        possible: set[date] = set()
        for language in _LANGUAGES.split():
            weekdays = set(_named(written, language, "days", width))
            for month in _named(written, language, "months", width):
                for found in _day(year, month, day):
                    if found.weekday() in weekdays:
                        return {found}
                    possible.add(found)
        if possible:
            return possible
    return set()


def _day(year: int, month: int, day: int) -> set[date]:
    with suppress(ValueError):
        if 2000 <= year < 2200:  # any other is of another calendar
            return {date(year, month, day)}
    return set()


def _named(written: set[str], language: str, unit: str, width: str) -> Iterator[int]:
    return (number for name, number in _names(language, unit, width) if name <= written)


@cache
def _names(language: str, unit: str, width: str) -> list[tuple[set[str], int]]:
    """Return the words of each month's or weekday's name, with its number."""
    forms = getattr(Locale.parse(language), unit)
    return [
        (set(words(name)), number)
        for context in ("format", "stand-alone")
        for number, name in forms[context][width].items()
        if not re.search(r"\d", name)
    ]
