import pytest

import verification
from support import long_if, page_rows


def is_shown(row, cells):
    """A bracket may move within its gap from one machine to another; any other value only by rounding."""
    shown = [float(number) for number in cells[0].split(" to ")]
    ours, slack = (list(row.ours), 0.02) if isinstance(row.ours, tuple) else ([row.ours], 3e-3)
    same_reference = float(cells[1]) == pytest.approx(row.reference, rel=slack, abs=1e-6)
    return same_reference and shown == pytest.approx(ours, rel=slack, abs=1e-6)


LONG = ("decks", "drains", "embankment", "reliability", "smearing")


@pytest.mark.parametrize("topic", [long_if(topic in LONG, topic) for topic in verification.topics()])
def test_each_row_holds_and_is_on_the_page(topic):
    rows = verification.section(topic).rows()
    assert rows
    assert [row for row in rows if row.tolerance is not None and not abs(row.difference) <= row.tolerance] == []
    page = page_rows("verification.md")
    stale = [row for row in rows if not any(is_shown(row, cells) for cells in page.get(row.what, ()))]
    assert stale == [], "run `make docs`"
