import csv
import io
import math
from collections import Counter

import pytest

from corpusdb import CorpusdbError
from tests.conftest import jsonl


def test_the_measures_by_hand(small):
    """The target has 12 tokens, and the rest 14. Each is one document."""
    rows = small.keywords(where="year = 2", by="lemma", limit=None).rows()
    keywords = {keyword: figures for keyword, *figures in rows}
    log_likelihood = 2 * (2 * math.log(2 / (12 * 3 / 26)) + math.log(1 / (14 * 3 / 26)))
    assert keywords["dog"] == pytest.approx([2, 1, log_likelihood, math.log2(2 / 12 * 14), 1, 1, 0])
    bark = [1, 0, 2 * math.log(26 / 12), math.log2(14 / 12 / 0.5), 1, 0, 2 * math.log(2)]
    assert keywords["bark"] == pytest.approx(bark)
    assert "old" not in keywords


def test_the_command_prints_rows(small):
    flags = ["--where", "year = 1", "--sort", "text_dispersion", "--min-documents", "100%", "--format", "csv"]
    header, first, *_ = csv.reader(io.StringIO(small.cli("keywords", *flags).stdout))
    assert header[:5] == ["keyword", "n", "reference_n", "log_likelihood", "log_ratio"]
    assert header[5:] == ["documents", "reference_documents", "text_dispersion"]
    assert first[0] == "café"


@pytest.fixture(scope="module")
def novels(new_bench):
    """In the corpus `old`, one of ten documents has a name 30 times, three have "gig", and all have "carriage"."""
    bench = new_bench()
    texts = ["carriage " + "emma " * 30, *["carriage gig"] * 3, *["carriage the"] * 6]
    bench.put("old.jsonl", jsonl(*texts), corpus="old", lang="en")
    bench.put("new.jsonl", jsonl(*["the motor car"] * 10), corpus="new", lang="en")
    return bench


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ({}, ["emma", "carriage", "gig"]),
        ({"sort": "text_dispersion"}, ["carriage", "gig", "emma"]),
        ({"min_documents": 3}, ["carriage", "gig"]),
        ({"min_documents": "30%"}, ["carriage", "gig"]),
        ({"min_documents": "31%"}, ["carriage"]),
    ],
)
def test_documents_can_order_and_filter_the_keywords(novels, options, keywords):
    assert novels.keywords(against="new", **options)["keyword"].to_list() == keywords


def test_a_wrong_number_of_documents_is_an_error(novels):
    with pytest.raises(CorpusdbError, match="--min-documents takes a whole number or a share"):
        novels.keywords(against="new", min_documents="most")


def signed_g2(n, size, reference_n, reference_size):
    rate = (n + reference_n) / (size + reference_size)
    cells = [(n, rate * size), (reference_n, rate * reference_size)]
    g2 = 2 * sum(seen * math.log(seen / expected) for seen, expected in cells if seen)
    return math.copysign(g2, n / size - reference_n / reference_size)


def slow_keywords(target, reference, item_of):
    """Each keyword's figures. `item_of` gives None for a token whose tag is not chosen."""

    def documents(tokens, item=None):
        return len({token.doc_id for token in tokens if item in (None, item_of(token))})

    reference_counts = Counter(map(item_of, reference))
    figures = {}
    for item, n in Counter(filter(None, map(item_of, target))).items():
        reference_n = reference_counts[item]
        if n / len(target) > reference_n / len(reference):
            spread = documents(target, item)
            reference_spread = documents(reference, item)
            log_likelihood = signed_g2(n, len(target), reference_n, len(reference))
            log_ratio = math.log2(n / len(target) / ((reference_n or 0.5) / len(reference)))
            dispersion = signed_g2(spread, documents(target), reference_spread, documents(reference))
            figures[item] = [n, reference_n, log_likelihood, log_ratio, spread, reference_spread, dispersion]
    return figures


@pytest.mark.slow
@pytest.mark.parametrize(
    ("genre", "options", "item_of"),
    [
        ("x", {}, lambda token: token.word),
        ("y", {}, lambda token: token.word),
        ("x", {"by": "lemma", "tag": ["NOUN", "ADJ"]}, lambda token: token.tag in ("NOUN", "ADJ") and token.lemma),
    ],
)
def test_every_measure_is_that_of_the_slow_reference(drawn, drawn_tokens, genre, options, item_of):
    target = [token for token in drawn_tokens if token.genre == genre]
    reference = [token for token in drawn_tokens if token.genre != genre]
    expected = slow_keywords(target, reference, item_of)
    rows = drawn.keywords(where=f"genre = '{genre}'", limit=None, **options).rows()
    assert len(expected) > 5
    assert {item: pytest.approx(figures, abs=1e-9) for item, *figures in rows} == expected


@pytest.mark.slow
def test_a_tag_that_a_shard_lacks_leaves_its_documents_counted(bench, small_shards):
    bench.put(
        "a.vrt", "<doc>\n<s>\nHo\tINTJ\n</s>\n" + "<s>\ncat\tNOUN\n</s>\n" * 400 + "<s>\nho\tINTJ\n</s>\n</doc>\n"
    )
    bench.put("b.vrt", "<s>\nah\tINTJ\n</s>\n", corpus="other")
    rows = bench.keywords(against="other", tag="INTJ").select("keyword", "n", "documents", "text_dispersion")
    assert rows.rows() == [("ho", 2, 1, pytest.approx(2 * math.log(2)))]
