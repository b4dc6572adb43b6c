"""The ranges of the amounts, rates, years and ages that inputs hold."""

from tradlife.tabular.table import Bounds

AMOUNT = Bounds()
SIGNED_AMOUNT = Bounds(-AMOUNT.high)
RATE = Bounds(0, 1, hint="; write 3% as 0.03")
SMALL_RATE = Bounds(0, 1, hint=RATE.hint, usual=0.4)
SIGNED_RATE = Bounds(-0.5, 1, hint=RATE.hint, usual=0.2)
FACTOR = Bounds(0, 20, hint="; write 80% as 0.8", usual=5)
YEARS = Bounds(0, 999, whole=True)
MONTHS = Bounds(-12 * YEARS.high, 12 * YEARS.high, whole=True)
AGE = Bounds(0, 200, whole=True)
CALENDAR_YEAR = Bounds(1900, 2200, whole=True)
