"""The kernel against a search through every combination of readings, with random paradigms and rules."""

import itertools
import random
from typing import NamedTuple

import pytest

from corpusdb.methods.common.features.morphology import in_steps
from corpusdb.tagsets.features import parsed
from tests.methods.common.features.toy import features_of, kinds_from, kinds_of

WORDS = {"a": "DET", "b": "DET", "c": "ADJ", "d": "ADJ", "e": "NOUN", "f": "NOUN", "g": "VERB"}
READINGS = [f"{case}|{number}" for case in ("Nom", "Acc", "Dat") for number in ("Sing", "Plur")] + ["Nom", "Plur"]
EDGE = "<edge>"


class Item(NamedTuple):
    """One place in a context."""

    members: list
    is_negated: bool
    is_skipped: bool = False

    def __str__(self):
        return f"[{'^' * self.is_negated}{' '.join(self.members)}]{'*' * self.is_skipped}"

    def has(self, word):
        return (word in self.members or WORDS.get(word) in self.members) != self.is_negated


class Rule(NamedTuple):
    effect: str  # a value to favour, or AGREE and some features
    left: list  # each side from the word outwards
    own: Item
    right: list
    factor: float

    def __str__(self):
        context = [*map(str, reversed(self.left)), f"_{self.own}", *map(str, self.right)]
        return f"{self.effect}\t{' '.join(context)}\t{self.factor}"

    def holds(self, words, place):
        before = [*reversed(words[:place]), EDGE]
        after = [*words[place + 1 :], EDGE]
        return self.own.has(words[place]) and starts_with(before, self.left) and starts_with(after, self.right)


def starts_with(words, items):
    if not items:
        return True
    first, *rest = items
    fits = bool(words) and first.has(words[0])
    if first.is_skipped:
        return starts_with(words, rest) or (fits and starts_with(words[1:], items))
    return fits and starts_with(words[1:], rest)


def random_item(draw, is_skipped=False):
    return Item(draw.sample([*WORDS, *sorted(set(WORDS.values())), EDGE], 4), draw.random() < 0.3, is_skipped)


def random_side(draw):
    items = []
    for _ in range(draw.randrange(3)):
        if draw.random() < 0.4:
            items.append(random_item(draw, is_skipped=True))
        items.append(random_item(draw))
    return items


def random_rule(draw):
    if draw.random() < 0.8:
        value = draw.choice(["Nom", "Acc", "Dat", "Sing", "Plur"])
        return Rule(value, random_side(draw), random_item(draw), random_side(draw), draw.choice([0.2, 3, 10]))
    head = Item(draw.sample(list(WORDS), 3), is_negated=False)
    effect = draw.choice(["AGREE Case", "AGREE Case Number"])
    return Rule(effect, [random_item(draw, is_skipped=True), head], random_item(draw), [], draw.choice([3, 30]))


def score(words, states, weights, rules):
    total = sum(weights[word][state] for word, state in zip(words, states, strict=True))
    for place, state in enumerate(states):
        own = parsed(state)
        holding = [rule for rule in rules if rule.holds(words, place)]
        total += sum(in_steps(rule.factor) for rule in holding if rule.effect in own.values())
        for rule in [rule for rule in holding if rule.effect.startswith("AGREE")][:1]:
            head = parsed(states[max(other for other in range(place) if rule.left[-1].has(words[other]))])
            shared = [name for name in rule.effect.split()[1:] if name in own and name in head]
            total -= in_steps(rule.factor) * sum(own[name] != head[name] for name in shared)
    return total


def weights_out_of_context(kinds):
    """For each word, the weight of each of its states."""
    numbers = kinds_of(kinds, [f"{word}/{tag}" for word, tag in WORDS.items()])
    arrays = kinds.arrays
    weights = {}
    for word, kind in zip(WORDS, numbers, strict=True):
        states = [kinds.states.values[state] for state in arrays.states[kind, : arrays.sizes[kind]]]
        weights[word] = dict(zip(states, arrays.weights[kind].tolist(), strict=False))
    return weights


@pytest.mark.parametrize(("seed", "rule_count"), [(1, 5), (2, 10), (3, 20), (4, 60)])  # 60 need more than 64 bits
def test_no_other_choice_scores_higher(tmp_path, seed, rule_count):
    draw = random.Random(seed)
    paradigms = ""
    for word, tag in WORDS.items():
        readings = [f"{reading}:{draw.randint(1, 9)}" for reading in draw.sample(READINGS, draw.randint(1, 3))]
        paradigms += f"@ {tag}\n{' '.join(readings)}\t{word}\n"
    rules = [random_rule(draw) for _ in range(rule_count)]
    kinds = kinds_from(tmp_path, paradigms, rules="".join(f"{rule}\n" for rule in rules))
    weights = weights_out_of_context(kinds)

    sentences = [draw.choices(list(WORDS), k=draw.randint(1, 5)) for _ in range(30)]
    chosen = iter(features_of(kinds, *(" ".join(f"{word}/{WORDS[word]}" for word in words) for words in sentences)))
    for words in sentences:
        choices = itertools.product(*(weights[word] for word in words))
        best = max(score(words, states, weights, rules) for states in choices)
        assert score(words, [next(chosen) for _ in words], weights, rules) == best


def test_agreement_reaches_through_a_sentence_that_is_longer_than_a_batch(tmp_path):
    paradigms = "@ ADJ NOUN\tSing\tPlur\n*\t~ \t~:0.999 cats\n"
    kinds = kinds_from(tmp_path, paradigms, rules="AGREE Number\tADJ _\t100\n")
    found = features_of(kinds, "big/ADJ", "big/ADJ " * 3_000 + "cats/NOUN", "big/ADJ")
    assert found == ["Number=Sing", *["Number=Plur"] * 3_001, "Number=Sing"]


def test_a_word_may_have_more_readings_than_one_vector_holds(tmp_path):
    paradigms = "@ ADJ\n{Nom,Gen,Dat,Acc}|{Masc,Fem,Neut}|{Sing,Plur}\t~\n"
    kinds = kinds_from(tmp_path, paradigms, rules="Acc|Neut|Plur\tADP _\t10\n")
    assert features_of(kinds, "in/ADP x/ADJ") == ["", "Case=Acc|Gender=Neut|Number=Plur"]
