import math
import random
from collections import Counter

import pytest

from corpusdb import CorpusdbError


def test_the_measures_by_hand(small):
    """The 2 matches leave 24 tokens, 4 of them in a window. Both tokens of "a" are there, where chance gives 1/3."""
    [row] = small.collocates("cat", left=2, right=0, limit=1).to_dicts()
    expected = {
        "collocate": "a",
        "n": 2,
        "log_dice": 14,
        "mi": math.log2(6),
        "t_score": (2 - 1 / 3) / 2**0.5,
        "log_likelihood": 2 * (2 * math.log(6) + 2 * math.log(2 / (4 - 1 / 3)) + 20 * math.log(20 / (18 + 1 / 3))),
        "total": 2,
    }
    assert row == pytest.approx(expected)


def test_a_token_in_two_windows_counts_once(bench):
    bench.put("a.txt", "The cat saw the dog and the dog saw the cat.")
    rows = bench.collocates("saw")
    assert rows.filter(collocate="dog").select("n", "total", "log_dice").rows() == [(2, 2, 14)]
    assert rows["log_dice"].max() == 14
    assert "saw" not in rows["collocate"]


@pytest.mark.parametrize(
    ("tag", "lemmas"),
    [
        ("VERB", ["see"]),
        (["VERB", "ADJ"], ["black", "old", "see"]),
        (["!PUNCT", "!DET"], ["black", "dog", "old", "see"]),
    ],
)
def test_tags_choose_the_rows(small, tag, lemmas):
    assert sorted(small.collocates("cat", tag=tag, by="lemma")["collocate"]) == lemmas


def test_the_flag_for_tags_may_be_repeated(small):
    printed = small.cli("collocates", "cat", "--tag", "!PUNCT", "--tag", "!DET", "--format", "csv").stdout
    assert sorted(line.split(",")[0] for line in printed.splitlines()[1:]) == ["black", "dog", "old", "saw", "sees"]


@pytest.mark.parametrize(("tag", "words"), [("!PUNKT", 'Did you mean "PUNCT"'), (["ADJ", "!ADJ"], "excludes it")])
def test_a_wrong_choice_of_tags_is_an_error(small, tag, words):
    with pytest.raises(CorpusdbError, match=words):
        small.collocates("cat", tag=tag)


def test_a_tag_that_is_an_exclamation_mark_can_be_chosen_and_excluded(bench):
    bench.put("a.vrt", "<s>\noh\t!\ndear\tA\nme\tO\n</s>\n")
    assert bench.collocates("dear", tag="!")["collocate"].to_list() == ["oh"]
    assert bench.collocates("dear", tag="!!")["collocate"].to_list() == ["me"]


@pytest.mark.parametrize("query", ["zebra", "[]"])
def test_no_match_or_nothing_but_matches_gives_no_collocates(small, query):
    assert small.collocates(query).is_empty()


def slow_collocates(tokens, matches, item_of, left, right):
    """Each collocate's figures, from sets of places. `item_of` gives None for a token whose tag is not chosen."""
    own = set()
    near = set()
    for doc_id, sentence, first, length in matches:
        own |= {(doc_id, sentence, position) for position in range(first, first + length)}
        near |= {(doc_id, sentence, position) for position in range(first - left, first + length + right)}
    searched = [token for token in tokens if token[:3] not in own]
    in_windows = [token for token in searched if token[:3] in near]
    totals = Counter(map(item_of, searched))
    size = len(searched)
    window = len(in_windows)
    figures = {}
    for item, n in Counter(filter(None, map(item_of, in_windows))).items():
        total = totals[item]
        expected = window * total / size
        cells = [
            (n, window, total),
            (window - n, window, size - total),
            (total - n, size - window, total),
            (size - window - total + n, size - window, size - total),
        ]
        g2 = 2 * sum(seen * math.log(seen * size / (row * column)) for seen, row, column in cells if seen)
        log_dice = 14 + math.log2(2 * min(n, len(matches)) / (len(matches) + total))
        t_score = (n - expected) / math.sqrt(n)
        figures[item] = [n, log_dice, math.log2(n / expected), t_score, math.copysign(g2, n - expected), total]
    return figures


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "left", "right", "options", "item_of"),
    [
        ("dog", 5, 5, {}, lambda token: token.word),
        ("belp", 3, 1, {}, lambda token: token.word),  # most shards have no match
        ('"the|a" [] []', 0, 2, {"tag": "!PUNCT"}, lambda token: token.word if token.tag != "PUNCT" else None),
        ('"the" [] [] "dog" | "old"', 2, 1, {"by": "lemma"}, lambda token: token.lemma),  # one match inside another
        ("cat", 1000, 0, {"where": "genre = 'x'"}, lambda token: token.word),
    ],
)
def test_every_measure_is_that_of_the_slow_reference(drawn, drawn_tokens, query, left, right, options, item_of):
    where = options.get("where")
    tokens = [token for token in drawn_tokens if not where or token.genre == "x"]
    matches = drawn.search(query, where=where).select("doc_id", "sentence", "position", "length").rows()
    expected = slow_collocates(tokens, matches, item_of, left=left, right=right)
    rows = drawn.collocates(query, left=left, right=right, limit=None, **options).rows()
    assert len(expected) > 5
    assert {item: pytest.approx(figures, abs=1e-9) for item, *figures in rows} == expected


@pytest.fixture(scope="module")
def independent(new_bench):
    """150,000 tokens drawn at random from 200 words and a commoner "node", in sentences of 5 to 40."""
    draw = random.Random(2)
    words = [f"w{number}" for number in range(200)] + ["node"] * 6
    lines = [" ".join(draw.choices(words, k=draw.randint(5, 40))) + "\n" for _ in range(6_700)]
    bench = new_bench()
    bench.put("a.txt", "".join(lines), format="lines", lang="xx")
    return bench


@pytest.mark.parametrize(("left", "right"), [(1, 0), (0, 1), (2, 2), (5, 5), (0, 10), (20, 20)])
def test_among_independent_words_nothing_is_drawn_to_the_node(independent, left, right):
    rows = independent.collocates("node", left=left, right=right, limit=None)
    assert len(rows) == 200
    assert abs(rows["mi"].mean()) < 0.2
    assert 0 < (rows["log_likelihood"].abs() > 3.84).mean() <= 0.1
