"""The small book's policies as people save them, and what the model sees of a book."""

import csv
import io

from books import ONE_OF_EACH, rows
from tradlife.inputs.read_book import read_book


def content(path, policies=None):
    """All that the model would see."""
    found = read_book(path, policies)
    tables = found.mortality, found.durations, found.scenarios, found.constants
    return [found.select(idx) for idx in range(len(found))], tables


def as_csv(table, delimiter=",", number=str):
    text = io.StringIO()
    cells = [[number(c) if isinstance(c, int | float) else c for c in row] for row in table]
    csv.writer(text, delimiter=delimiter).writerows(cells)
    return text.getvalue()


POLICIES = rows(*ONE_OF_EACH)
CSV_FILES = {
    "plain": as_csv(POLICIES).encode(),
    "byte-order mark": as_csv(POLICIES).encode("utf-8-sig"),
    "UTF-16 with tabs": as_csv(POLICIES, "\t").encode("utf-16"),
    "German": as_csv(POLICIES, ";", lambda n: f"{n:_}".replace(".", ",").replace("_", ".")).encode(),
    "French": as_csv(POLICIES, ";", lambda n: f"{n:_}".replace(".", ",").replace("_", "\u00a0")).encode("cp1252"),
    "currency": as_csv(POLICIES, ",", lambda n: f"£{n:,}.00" if n > 999 else str(n)).encode(),
    "title and gaps": ("Policies, year end\n\n" + as_csv([POLICIES[0], [], *POLICIES[1:], [None] * 5])).encode(),
    "Excel's sep line": ("sep=;\n" + as_csv(POLICIES, ";")).encode(),
    "spellings": as_csv(POLICIES)
    .replace("IssueAge", " issue_age ")
    .replace("SumAssured", "Sum Assured")
    .replace(",M,", ",Male,")
    .replace(",WL,", ",whole_life,")
    .replace("INST", "Inst. ")
    .encode(),
}
