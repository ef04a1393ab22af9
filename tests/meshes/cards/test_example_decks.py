"""`make verify` runs the deck of each example whose deck has changed. `make test` checks that the record is current."""

import pytest

import terrabound as tb
from example_runs import NAMES, deck_fingerprint, default_deck, outcome_of, record, recorded, source_fingerprint
from support import EXAMPLES
from verification.example_decks import unexplained


@pytest.mark.verify
@pytest.mark.parametrize("name", NAMES)
def test_the_deck_of_an_example_runs_to_its_end(name, tmp_path):
    result = tb.solve(tb.load(EXAMPLES / f"{name}.toml"))
    to, deck = default_deck(result, tmp_path)
    outcome, fingerprint = recorded().get(name, {}), deck_fingerprint(deck)
    if outcome.get("deck") != fingerprint:
        outcome = {"format": to, "deck": fingerprint, **outcome_of(result, to, tmp_path)}
    record(name, outcome | {"source": source_fingerprint(name, to)})
    assert not unexplained(name, outcome), outcome


def test_the_record_is_of_the_present_examples_and_writers():
    outcomes = recorded()
    assert sorted(outcomes) == NAMES, "run `make verify`"
    stale = [
        name for name, outcome in outcomes.items() if outcome["source"] != source_fingerprint(name, outcome["format"])
    ]
    assert stale == [], "run `make verify`, which solves again only the decks that have changed"
    assert [name for name, outcome in outcomes.items() if unexplained(name, outcome)] == []
