import math
import random
import shutil
from collections import Counter

import pytest

from corpusdb import CorpusdbError
from tests.conftest import conllu

PENN = "The/DT/DET old/JJ/ADJ dogs/NNS/NOUN saw/VBD/VERB big/JJ/ADJ cats/NNS/NOUN in/IN/ADP town/NN/NOUN ././PUNCT"


@pytest.mark.parametrize("tag_map", ["penn27", pytest.param("penn17", marks=pytest.mark.slow)])
def test_two_tag_sets_are_an_error_that_names_the_map_that_fits(ready, tag_map):
    ready.put("a.conllu", conllu(PENN, fields=("form", "xpos", "upos")), lang="en")
    with pytest.raises(CorpusdbError, match=r"Use --gold upos with no --map, or --gold xpos --map upos\.$"):
        ready.evaluate("c", "auto", gold="xpos", map=tag_map)


def test_with_no_map_two_known_tag_sets_meet_in_the_coarse_tags(ready):
    ready.put("a.slash", "The/DT dogs/NNP can/VB bark/JJ ./.", lang="en")
    scores = ready.evaluate("c", "auto")
    assert (scores["coarse"], scores["accuracy"], scores["coarse_accuracy"]) == (True, 0.8, 0.8)
    assert list(scores["per_tag"]) == [".", "ADJ", "DET", "NOUN", "VERB"]


@pytest.mark.slow
def test_where_no_map_fits_the_error_says_to_write_one(ready):
    ready.put("a.conllu", conllu("Dogs/subst bark/fin", fields=("form", "xpos")), lang="en")
    with pytest.raises(CorpusdbError, match="Write a tag map"):
        ready.evaluate("c", "auto")


def test_a_model_that_is_always_wrong_in_the_right_tag_set_is_scored(ready):
    ready.put("a.conllu", conllu("the/VB of/NN", fields=("form", "xpos")), lang="en")
    assert ready.evaluate("c", "auto", map="upos")["accuracy"] == 0


def entropy(things):
    return -sum(n / len(things) * math.log(n / len(things)) for n in Counter(things).values())


@pytest.fixture(scope="module")
def scored(new_bench, drawn, drawn_tokens):
    """The scores on the random corpus, whose own tags and lemmas are the gold ones but for some changed at random.

    With them come the gold and the chosen tag of each labelled token, and whether each gold lemma is the chosen one.
    """
    draw = random.Random(3)
    sentences = {}
    tags = []
    lemmas = []
    for token in drawn_tokens:
        gold = draw.choices([token.tag, "NOUN", "VERB", "SYM", "_"], weights=[16, 1, 1, 1, 1])[0]
        lemma = draw.choices([token.lemma, "other", "_"], weights=[8, 1, 1])[0]
        sentences.setdefault(token[:2], []).append(f"{token.form}/{gold}/{lemma}")
        if gold != "_":
            tags.append((gold, token.tag))
        if lemma != "_":
            lemmas.append(lemma == token.lemma)
    bench = new_bench()
    shutil.copytree(drawn.path, bench.path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CORPUSDB_SHARD_SIZE", "15000")
        bench.put("a.conllu", conllu(*map(" ".join, sentences.values())), lang="en")
    return bench.evaluate("c", "auto"), tags, lemmas


@pytest.mark.slow
def test_the_accuracy_is_that_of_the_slow_reference(scored, drawn_tokens):
    scores, tags, _ = scored
    errors = sum(gold != chosen for gold, chosen in tags)
    expected = [len(tags), errors, 1 - errors / len(tags), len(drawn_tokens) - len(tags)]
    assert [scores[key] for key in ("tokens", "errors", "accuracy", "unlabelled")] == pytest.approx(expected)


@pytest.mark.slow
def test_the_lemmas_accuracy_is_that_of_the_slow_reference(scored):
    scores, _, lemmas = scored
    assert scores["lemmas"]["accuracy"] == pytest.approx(sum(lemmas) / len(lemmas))


@pytest.mark.slow
def test_each_tags_scores_are_those_of_the_slow_reference(scored):
    scores, tags, _ = scored
    wanted = Counter(gold for gold, _ in tags)
    found = Counter(chosen for _, chosen in tags)
    expected = {}
    for tag in wanted | found:
        right = tags.count((tag, tag))
        precision = right / found[tag] if found[tag] else None
        recall = right / wanted[tag] if wanted[tag] else None
        f1 = 2 * precision * recall / (precision + recall) if right else 0
        expected[tag] = pytest.approx({"tokens": wanted[tag], "precision": precision, "recall": recall, "f1": f1})
    assert scores["per_tag"] == expected


@pytest.mark.slow
def test_the_scores_of_clusters_are_those_of_the_slow_reference(scored):
    scores, tags, _ = scored
    gold_tags, chosen_tags = zip(*tags, strict=True)
    best_counts = [max(tags.count((gold, tag)) for gold in set(gold_tags)) for tag in set(chosen_tags)]
    homogeneity = 1 - (entropy(tags) - entropy(chosen_tags)) / entropy(gold_tags)
    completeness = 1 - (entropy(tags) - entropy(gold_tags)) / entropy(chosen_tags)
    assert scores["many_to_one"] == pytest.approx(sum(best_counts) / len(tags))
    assert scores["v_measure"] == pytest.approx(2 * homogeneity * completeness / (homogeneity + completeness))
