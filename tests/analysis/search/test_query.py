"""Queries against the Corpus Workbench's counts and a slow matcher, and the errors in them."""

import contextlib
import os
import re
from typing import NamedTuple

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from corpusdb import CorpusdbError
from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.scope import Scope

FUZZ = int(os.environ.get("CORPUSDB_FUZZ", "300"))
CWB = {
    '"the"': 862,
    '"the"%c': 974,
    '[word="free.*"%c]': 19,
    '[lemma="be" & word!="is|are"]': 501,
    '[tag="ADJ"] [tag="NOUN"]': 894,
    '[tag="NOUN"] [tag="NOUN"]': 559,
    '[tag="ADJ"]+ [tag="NOUN"]': 894,
    '[tag="DET"] [tag="ADV"]? [tag="ADJ"]* [tag="NOUN"]': 1452,
    '[tag="DET"] [tag="NOUN"]+': 1069,
    '[tag="VERB"] []{0,3} "up|down"': 57,
    '([tag="ADP"] | [tag="SCONJ"] [tag="PRON"]) [tag="VERB"]': 84,
    '([tag="ADJ"] ","){1,} [tag="ADJ"]': 19,
    '<s> [tag="VERB"]': 141,
    '[tag="ADP"] [tag="PUNCT"] </s>': 27,
    '[lemma="have"] [!(tag="VERB" | tag="PUNCT")]{1,2} [tag="VERB"]': 94,
    r'"\." within s': 1119,
}


def test_the_counts_are_those_of_the_corpus_workbench(bench, data):
    bench.load("c", data / "en/ewt-test.conllu.gz")
    assert {query: bench.count(query) for query in CWB} == CWB


class Pattern(NamedTuple):
    """One pattern in CQL, and as a regular expression over letters."""

    cql: str
    regex: str


# A token is one letter: a, b, c and d are the word x or y with the tag NOUN or VERB. So `re` can be the reference.
TOKENS = {"a": "x\tNOUN", "b": "x\tVERB", "c": "y\tNOUN", "d": "y\tVERB"}
TESTS = [
    Pattern('"x"', "[ab]"),
    Pattern('[pos="VERB"]', "[bd]"),
    Pattern("[]", "."),
    Pattern('[word!="x" & tag="N.*"]', "c"),
    Pattern('[form="X"%c | !tag="NOUN"]', "[abd]"),
]


def combined(left, operator, right):
    """Two patterns in a row, or a choice between them."""
    return Pattern(f"({left.cql} {operator} {right.cql})", f"(?:{left.regex}{operator}{right.regex})")


def repeated(pattern, quantifier):
    return Pattern(f"({pattern.cql}){quantifier}", f"(?:{pattern.regex}){quantifier}")


PATTERNS = st.recursive(
    st.sampled_from(TESTS),
    lambda inner: st.one_of(
        st.builds(combined, inner, st.sampled_from(["", "|"]), inner),
        st.builds(repeated, inner, st.sampled_from(["?", "*", "+", "{2}", "{0,2}", "{2,}"])),
    ),
    max_leaves=5,
)


def slow_matches(sentences, regex, at_start, at_end):
    """The sentence, position and length of each match: the shortest from each start, and the first to each end."""
    for number, sentence in enumerate(sentences, 1):
        taken = set()
        for first in range(1 if at_start else len(sentence)):
            ends = [len(sentence)] if at_end else range(first + 1, len(sentence) + 1)
            end = next((end for end in ends if re.fullmatch(regex, sentence[first:end])), None)
            if end and end not in taken:
                taken.add(end)
                yield number, first + 1, end - first


def vertical(sentence):
    tokens = "".join(f"{TOKENS[letter]}\n" for letter in sentence)
    return f"<s>\n{tokens}</s>\n"


@pytest.mark.slow
@settings(max_examples=12, phases=[Phase.generate])
@given(
    sentences=st.lists(st.text("abcd", min_size=1, max_size=7), min_size=1, max_size=12),
    queries=st.lists(st.tuples(PATTERNS, st.booleans(), st.booleans()), min_size=20, max_size=20),
)
def test_random_queries_match_as_the_slow_matcher_does(new_bench, sentences, queries):
    sentences = [*sentences, "abcd"]  # so that both tags occur
    bench = new_bench()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CORPUSDB_SHARD_SIZE", "120")
        bench.put("c.vrt", "".join(map(vertical, sentences)))
    for pattern, at_start, at_end in queries:
        query = " ".join(["<s>" if at_start else "", pattern.cql, "</s>" if at_end else ""])
        if re.fullmatch(pattern.regex, ""):
            with pytest.raises(CorpusdbError, match="no token"):
                bench.count(query)
        else:
            expected = list(slow_matches(sentences, pattern.regex, at_start=at_start, at_end=at_end))
            assert bench.search(query).select("sentence", "position", "length").rows() == expected, query
            assert bench.count(query) == len(expected)


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("don't", ["do n’t", "do n't"]),
        ("dog*", ["dog", "dog", "Dogs"]),
        ("Dog?", ["Dogs"]),
        ("ADJ NOUN", ["old dog", "black cat"]),
        ("the * NOUN", ["The old dog"]),
        ("café", ["cafe\u0301"]),
        ('"CAFE"%cd', ["cafe\u0301"]),
        ('[lemma="see"]', ["saw", "sees"]),
        ('"zebra" []', []),
    ],
)
def test_queries_over_a_models_tags_skip_hidden_documents(small, query, found):
    assert small.search(query)["match"].to_list() == found
    assert small.count(query) == len(found)


@pytest.mark.parametrize(
    ("query", "column", "words"),
    [
        ('[tag="NOUN|VERP"]', 7, 'Did you mean "VERB"'),
        ('[lemme="be"]', 2, 'Did you mean "lemma"'),
        ("the NOUNS", 5, 'Did you mean "NOUN"'),
        ('[word="a"', 10, "ends too soon"),
        ('[word="a)|(b"]', 8, "regular expression"),
        ('"a" b:[]', 5, "a label"),
        ('(meet "a" "b")', 2, '"meet"'),
        ('"a" containing "b"', 5, '"containing"'),
        ('"a" within doc', 5, '"within"'),
        ('"a" <s> "b"', 1, "only come first"),
        ("[]{65}", 1, "over 64"),
        ("(" * 500 + "[]" + ")" * 500, 1, "nested"),
    ],
)
def test_a_wrong_query_is_an_error_that_points_at_the_place(small, query, column, words):
    with pytest.raises(CorpusdbError, match=f"^column {column} .*{words}") as failure:
        small.count(query)
    assert failure.value.exit_code == 2
    assert str(failure.value).endswith("\n" + " " * (column + 1) + "^")


PIECES = (
    '[ ] ( ) " \' | & ! = != * + ? {2} {0} {1,999999999} {,} <s> </s> %c %d word tag lemma "a" "(" \\ . NOUN é'.split()
)


@settings(max_examples=FUZZ, deadline=5_000)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3) | PATTERNS.map(lambda pattern: pattern.cql), max_size=12))
def test_any_text_is_a_query_or_a_clear_error(small, pieces):
    scope = Scope.of(small.path, small._snapshot())
    with contextlib.suppress(CorpusdbError):
        assert Query.of("".join(pieces), scope).count(scope.shards()[0]) <= 26


def test_a_shard_is_skipped_only_if_all_its_word_counts_lack_a_word(small, monkeypatch):
    monkeypatch.setattr("corpusdb.analysis.search.query._EARLY_WORDS", 1)
    scope = Scope.of(small.path, small._snapshot())
    [shard] = scope.shards()
    assert Query.of("the", scope).may_match(shard)
    assert Query.of("black cat", scope).may_match(shard)
    assert not Query.of("black zebra", scope).may_match(shard)
