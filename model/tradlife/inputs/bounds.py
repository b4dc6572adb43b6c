"""The ranges of the amounts, rates, years and ages that inputs hold."""

from dataclasses import replace

from tradlife.tabular.table import Bounds

AMOUNT = Bounds(unit="units")
SIGNED_AMOUNT = replace(AMOUNT, low=-AMOUNT.high)
RATE = Bounds(0, 1, hint="; write 3% as 0.03", unit="decimals")
SMALL_RATE = replace(RATE, usual=0.4)
SIGNED_RATE = replace(RATE, low=-0.5, usual=0.2)
FACTOR = replace(RATE, high=20, hint="; write 80% as 0.8", usual=5)
YEARS = Bounds(0, 999, whole=True, unit="years")
AGE = replace(YEARS, high=200)
CALENDAR_YEAR = Bounds(1900, 2200, whole=True)
