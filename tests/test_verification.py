import pytest

import verification
from support import ROOT


@pytest.mark.parametrize("topic", verification.topics())
def test_each_row_holds_and_is_on_the_page(topic):
    rows = verification.section(topic).rows()
    assert rows
    assert [row for row in rows if row.tolerance is not None and not abs(row.difference) <= row.tolerance] == []
    page = (ROOT / "docs/verification.md").read_text(encoding="utf-8")
    assert [row.what for row in rows if row.what not in page] == [], "run `make docs`"
