"""`make verify` runs the deck of each example whose deck has changed. `make test` checks the record."""

import pytest

import terrabound as tb
from example_runs import NAMES, deck_fingerprint, default_deck, outcome_of, record, recorded
from support import EXAMPLES
from verification.example_decks import misses


@pytest.mark.verify
@pytest.mark.parametrize("name", NAMES)
def test_the_deck_of_an_example_runs_to_its_end(name, tmp_path):
    result = tb.solve(tb.load(EXAMPLES / f"{name}.toml"))
    to, deck = default_deck(result, tmp_path)
    outcome, fingerprint = recorded().get(name, {}), deck_fingerprint(deck)
    if outcome.get("deck") != fingerprint:
        outcome = {"format": to, "deck": fingerprint, **outcome_of(result, to, tmp_path)}
    record(name, outcome)
    assert not misses(name, outcome), outcome


def test_the_record_has_every_example_and_each_is_within_its_tolerance():
    outcomes = recorded()
    assert sorted(outcomes) == NAMES, "run `make verify`"
    assert [name for name, outcome in outcomes.items() if misses(name, outcome)] == []
