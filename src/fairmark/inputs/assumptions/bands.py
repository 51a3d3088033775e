"""Select rates that are given for bands of ages at entry."""

import re
from collections.abc import Collection

FIRST_BAND = re.compile(r"(?i)minimum (?:select |issue |entry )?age:? (\d+) ?[-\u2013] ?(\d+)")
BY_CENTRE = re.compile(r"(?i)\b(?:central|middle|mid)[- ]?(?:ages?|points?)\b|\bcent(?:re|er)s? of\b")
BY_FIRST_AGE = re.compile(r"(?i)\b(?:lowest|first|youngest) ages?\b")
OPEN_END = re.compile(r"(?i)maximum (?:select |issue |entry )?age:? \d+ ?(?:\+|(?:and|&) (?:over|older|above))")
BAND = re.compile(r"(?i)(\d{1,3}) ?(?:(?:[-\u2013]|to) ?(\d{1,3})|(\+|(?:and|&) (?:over|older|above)))?")


def entry_bands(labels: Collection[int], description: str, oldest: int) -> dict[int, range] | None:
    """The ages at entry that each label stands for. None if there are bands and the description does not place them.

    A last band that is described as open reaches the `oldest` age.
    """
    ages = sorted(labels)
    width = ages[-1] - ages[-2] if len(ages) > 1 else 1
    if ages[-1] - ages[0] == len(ages) - 1:
        return {age: range(age, age + 1) for age in ages}
    # Young ages may stand singly before the bands begin.
    start = len(ages) - 1
    while start and ages[start] - ages[start - 1] == width:
        start -= 1
    first, centre, lowest = (found.search(description) for found in (FIRST_BAND, BY_CENTRE, BY_FIRST_AGE))
    if first and int(first[2]) - int(first[1]) + 1 == width and int(first[1]) <= ages[start] <= int(first[2]):
        offset = ages[start] - int(first[1])
    elif bool(centre) != bool(lowest):
        offset = width // 2 if centre else 0
    else:
        return None
    if width == 1 or (start and ages[start - 1] - ages[0] != start - 1):
        return None
    floor = ages[start - 1] + 1 if start else 0
    bands = {age: range(age, age + 1) for age in ages[:start]}
    bands |= {age: range(max(age - offset, floor), age - offset + width) for age in ages[start:]}
    if bands[ages[start]].start > floor > 0:
        return None
    if OPEN_END.search(description):
        bands[ages[-1]] = range(bands[ages[-1]].start, max(oldest + 1, bands[ages[-1]].stop))
    return bands
