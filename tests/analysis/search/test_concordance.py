import pytest


def test_a_line_has_its_context_and_its_place(small):
    assert small.search("cat", width=2).drop("doc_id").rows() == [
        ("saw a", "cat", ".", "a", 1, 6, 1),
        ("A black", "cat", "sees the", "b", 1, 3, 1),
    ]


def test_lines_are_sorted_outwards_from_the_match(small):
    assert small.search("DET", sort="right", limit=3, width=1)["after"].to_list() == ["black", "cafe\u0301", "cat"]
    assert small.search("dog", sort="left")["before"].to_list() == ["The old", "A black cat sees the"]


def test_a_random_sample_follows_its_seed(small):
    sample = small.search("[]", random=4, seed=1)
    assert len(sample) == 4
    assert sample.equals(small.search("[]", random=4, seed=1))
    assert not sample.equals(small.search("[]", random=4, seed=2))
    assert sample.head(2).equals(small.search("[]", random=4, seed=1, limit=2))


def test_the_command_aligns_the_matches(small):
    assert small.cli("search", "cat").stdout.splitlines(keepends=True) == [
        "a:1  The old dog saw a  cat  .\n",
        "b:1            A black  cat  sees the dog .\n",
    ]


def test_saved_matches_join_with_sql(small, tmp_path):
    small.cli("search", "[]", "-o", tmp_path / "hits.parquet")
    joined = f"from '{tmp_path}/hits.parquet' join tagged using (doc_id, sentence, position) where form = match"
    assert len(small.rows(joined)) == 26


@pytest.mark.parametrize(
    ("lang", "order"),
    [
        ("en", ["a zebra", "ab a", "Äpfel", "élan", "Emu", "ﬁn", "Łódź", "lynx", "zebras"]),
        pytest.param(
            "sv", ["a zebra", "ab a", "élan", "Emu", "ﬁn", "Łódź", "lynx", "zebras", "Äpfel"], marks=pytest.mark.slow
        ),
        pytest.param(
            "pl", ["a zebra", "ab a", "Äpfel", "élan", "Emu", "ﬁn", "lynx", "Łódź", "zebras"], marks=pytest.mark.slow
        ),
        pytest.param(
            "xx", ["a zebra", "ab a", "Äpfel", "élan", "Emu", "ﬁn", "Łódź", "lynx", "zebras"], marks=pytest.mark.slow
        ),
    ],
)
def test_lines_are_sorted_word_by_word_as_in_a_dictionary_of_the_language(bench, monkeypatch, lang, order):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "64")
    bench.put("a.txt", "".join(f"see {words}\n" for words in sorted(order)) + "none\n" * 20, format="lines", lang=lang)
    assert bench.search("see", sort="right")["after"].to_list() == order
