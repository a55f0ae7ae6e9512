"""Search against the Corpus Workbench's counts, a slow matcher, and sums worked by hand."""

import contextlib
import csv
import io
import math
import os
import re
import shutil

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from corpusdb import CorpusdbError
from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.scope import Scope
from tests.conftest import jsonl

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


# A token is one letter: a, b, c and d are the word x or y with the tag NOUN or VERB. So `re` can be the reference.
TOKENS = {"a": "x\tNOUN", "b": "x\tVERB", "c": "y\tNOUN", "d": "y\tVERB"}
TESTS = [
    ('"x"', "[ab]"),
    ('[pos="VERB"]', "[bd]"),
    ("[]", "."),
    ('[word!="x" & tag="N.*"]', "c"),
    ('[form="X"%c | !tag="NOUN"]', "[abd]"),
]
PATTERNS = st.recursive(
    st.sampled_from(TESTS),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["", "|"]), inner).map(
            lambda p: (f"({p[0][0]} {p[1]} {p[2][0]})", f"(?:{p[0][1]}{p[1]}{p[2][1]})")
        ),
        st.tuples(inner, st.sampled_from(["?", "*", "+", "{2}", "{0,2}", "{2,}"])).map(
            lambda p: (f"({p[0][0]}){p[1]}", f"(?:{p[0][1]}){p[1]}")
        ),
    ),
    max_leaves=5,
)


def slow_matches(sentences, pattern, at_start, at_end):
    for number, sentence in enumerate(sentences, 1):
        taken = set()
        for first in range(1 if at_start else len(sentence)):
            ends = [len(sentence)] if at_end else range(first + 1, len(sentence) + 1)
            end = next((end for end in ends if re.fullmatch(pattern, sentence[first:end])), None)
            if end and end not in taken:
                taken.add(end)
                yield number, first + 1, end - first


@settings(max_examples=12, phases=[Phase.generate])
@given(
    sentences=st.lists(st.text("abcd", min_size=1, max_size=7), min_size=1, max_size=12),
    queries=st.lists(st.tuples(PATTERNS, st.booleans(), st.booleans()), min_size=20, max_size=20),
)
def test_random_queries_match_as_the_slow_matcher_does(new_bench, sentences, queries):
    bench = new_bench()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CORPUSDB_SHARD_SIZE", "120")
        lines = ("<s>\n" + "".join(f"{TOKENS[letter]}\n" for letter in s) + "</s>\n" for s in [*sentences, "abcd"])
        bench.put("c.vrt", "".join(lines))
    for (query, pattern), at_start, at_end in queries:
        query = f"{'<s>' * at_start} {query} {'</s>' * at_end}"
        if re.fullmatch(pattern, ""):
            with pytest.raises(CorpusdbError, match="no token"):
                bench.count(query)
        else:
            expected = list(slow_matches([*sentences, "abcd"], pattern, at_start, at_end))
            assert bench.search(query).select("sentence", "position", "length").rows() == expected, query
            assert bench.count(query) == len(expected)


@pytest.fixture(scope="module")
def small(new_bench, trained):
    bench = new_bench()
    shutil.copytree(trained.path, bench.path)
    rows = [
        {"id": "a", "year": 1, "text": "The old dog saw a cat. We don’t like the cafe\u0301."},
        {"id": "b", "year": 2, "text": "A black cat sees the dog. Dogs don't bark."},
        {"id": "c", "year": 2, "text": "A black cat sees the dog. Dogs don't bark."},
    ]
    bench.run(bench.file("a.jsonl", jsonl(*rows)), unique="text")
    return bench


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
    assert small.search(query)["match"].to_list() == found and small.count(query) == len(found)


def test_lines_are_sorted_sampled_grouped_and_limited(small):
    assert small.search("cat", width=2).drop("doc_id").rows() == [
        ("saw a", "cat", ".", "a", 1, 6, 1),
        ("A black", "cat", "sees the", "b", 1, 3, 1),
    ]
    assert small.search("DET", sort="right", limit=3, width=1)["after"].to_list() == ["black", "cafe\u0301", "cat"]
    assert small.search("dog", sort="left")["before"].to_list() == ["The old", "A black cat sees the"]
    samples = [small.search("[]", random=4, seed=seed) for seed in (1, 1, 2)]
    assert samples[0].equals(samples[1]) and not samples[0].equals(samples[2]) and len(samples[0]) == 4
    assert small.search('[lemma="dog|see"]', by="lemma").rows() == [("dog", 3), ("see", 2)]
    assert small.search("do n't", by="word").rows() == [("do n't", 2)]
    assert small.search("dog*", per="YEAR").rows() == [(1, 1, 14, 71428.57), (2, 2, 12, 166666.67)]
    assert small.count("cat", where="year = 2") == 1


def test_the_measures_by_hand(small):
    """The node has 2 matches in 26 tokens; "a" has 2 tokens, both within two words before it."""
    [row] = small.collocates("cat", left=2, right=0, limit=1).to_dicts()
    dunning = 2 * (2 * math.log(2 / (4 / 26)) + 24 * math.log(24 / (24 * 24 / 26)))
    assert row == pytest.approx(
        {"collocate": "a", "n": 2, "log_dice": 14, "mi": math.log2(13), "t_score": (2 - 4 / 26) / 2**0.5}
        | {"log_likelihood": dunning, "total": 2}
    )
    assert small.collocates("cat", tag="VERB", by="lemma")["collocate"].to_list() == ["see"]
    keywords = {row[0]: row[1:] for row in small.keywords(where="year = 2", by="lemma", limit=None).rows()}
    rayson = 2 * (2 * math.log(2 / (12 * 3 / 26)) + math.log(1 / (14 * 3 / 26)))
    assert keywords["dog"] == pytest.approx((2, 1, rayson, math.log2(2 / 12 * 14)))
    assert keywords["bark"] == pytest.approx((1, 0, 2 * math.log(26 / 12), math.log2(14 / 12 / 0.5)))
    assert "old" not in keywords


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
    assert failure.value.exit_code == 2 and str(failure.value).endswith("\n" + " " * (column + 1) + "^")


PIECES = (
    '[ ] ( ) " \' | & ! = != * + ? {2} {0} {1,999999999} {,} <s> </s> %c %d word tag lemma "a" "(" \\ . NOUN é'.split()
)


@settings(max_examples=FUZZ, deadline=5_000)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3) | PATTERNS.map(lambda p: p[0]), max_size=12))
def test_any_text_is_a_query_or_a_clear_error(small, pieces):
    scope = Scope.of(small.path, small._snapshot(), None, None, None)
    with contextlib.suppress(CorpusdbError):
        assert Query.of("".join(pieces), scope).count(scope.shards()[0]) <= 26


def test_the_commands_print_rows_and_hits_join_with_sql(small, tmp_path):
    assert (
        small.cli("search", "cat").stdout
        == "a:1  The old dog saw a  cat  .\nb:1            A black  cat  sees the dog .\n"
    )
    rows = list(csv.reader(io.StringIO(small.cli("keywords", "--where", "year = 1", "--format", "csv").stdout)))
    assert rows[0] == ["keyword", "n", "reference_n", "log_likelihood", "log_ratio"]
    small.cli("search", "[]", "-o", tmp_path / "hits.parquet")
    joined = f"from '{tmp_path}/hits.parquet' join tagged using (doc_id, sentence, position) where form = match"
    assert len(small.rows(joined)) == 26


def test_with_two_models_search_asks_which(ready):
    path = ready.file("a.txt", "Cats nap.")
    ready.run(path)
    ready.run(path, method="functional")
    with pytest.raises(CorpusdbError, match="say which model"):
        ready.count("cats")
    assert ready.count("cats", model="functional") == 1
