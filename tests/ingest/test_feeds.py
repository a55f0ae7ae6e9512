"""--by-language: each document goes to the corpus of its language."""

import polars as pl
import pytest

from benchmarks.documents import epub
from corpusdb import CorpusdbError
from tests.conftest import jsonl
from tests.languages.samples import ENGLISH, FINNISH, FRENCH, INDONESIAN

TOKENS = "select sentence, position, form, start, space_after from tokens where corpus = '{}' order by doc_id, 1, 2"


def placed(bench):
    return bench.rows("select corpus, id from documents order by all")


def feed(bench, name, content, **options):
    return bench.put(name, content, "main", by_language=True, **options)


def test_each_document_goes_to_its_language_and_is_tokenised_by_it(bench):
    summary = feed(bench, "a.jsonl", jsonl(("1", FRENCH), ("2", ENGLISH), ("3", "12 34"), ("4", FRENCH + " Oui.")))
    assert placed(bench) == [("main-en", "2"), ("main-fr", "1"), ("main-fr", "4"), ("main-und", "3")]
    assert summary["languages"] == {"fr": 2, "en": 1, "und": 1}
    assert bench.forms("main-fr")[:2] == ["L'", "homme"]
    assert "n't" in bench.forms("main-en")


def test_an_unclear_document_goes_to_the_language_that_is_named(bench):
    feed(bench, "a.jsonl", jsonl(("1", "12 34")), lang="fr")
    assert bench.rows("select corpus, detected_lang from documents") == [("main-fr", "und")]


def test_a_column_is_trusted_however_it_spells_a_language(bench):
    labels = ["de", "DE-at", "deu_Latn", "German", None, "NA", "Klingonese"]
    rows = [{"id": str(number), "text": ENGLISH, "lang": label} for number, label in enumerate(labels)]
    summary = feed(bench, "a.jsonl", jsonl(*rows), lang_column="lang")
    assert [corpus for corpus, _ in placed(bench)] == ["main-de"] * 4 + ["main-und"] * 3
    assert 'line 7: "lang" names no language in "Klingonese", so' in summary["warnings"][0]


def test_a_changed_file_and_a_vanished_one_leave_every_language(bench):
    folder = bench.file("a.jsonl", jsonl(("1", FRENCH), ("2", ENGLISH))).parent
    bench.file("b.jsonl", jsonl(("3", FRENCH + " Non.")))
    bench.load("main", folder, by_language=True)
    bench.file("a.jsonl", jsonl(("2", ENGLISH), ("4", INDONESIAN)))
    (folder / "b.jsonl").unlink()
    summary = bench.load("main", folder, prune=True)
    assert placed(bench) == [("main-en", "2"), ("main-id", "4")]
    assert (summary["languages"], summary["documents_removed"]) == ({"id": 1}, 2)


def test_a_second_run_commits_nothing(bench):
    first = feed(bench, "a.jsonl", jsonl(FRENCH, ENGLISH))
    assert bench.load("main", bench.path.parent / "in")["commit"] == first["commit"]


def test_an_id_is_unique_across_languages(bench):
    summary = feed(bench, "a.jsonl", jsonl(("1", FRENCH), ("1", ENGLISH)), unique="id")
    assert (placed(bench), summary["duplicates"]) == ([("main-en", "1")], 1)


def test_what_is_skipped_is_among_the_rejects(bench):
    bench.file("b.png", b"\x89PNG\r\n\x1a\n\0\0")
    folder = bench.file("a.jsonl", jsonl(FRENCH) + "{oops\n").parent
    bench.load("main", folder, by_language=True, on_error="skip")
    assert bench.rows("select corpus, line from rejects order by all") == [("main", None), ("main-fr", 2)]


def test_a_feed_is_restored_and_dropped_whole(bench):
    feed(bench, "a.jsonl", jsonl(("1", FRENCH)))
    bench.restore(feed(bench, "b.jsonl", jsonl(("2", ENGLISH)))["run_id"])
    assert placed(bench) == [("main-fr", "1")]
    assert bench.load("main", bench.path.parent / "in")["files_loaded"] == 1
    bench.drop("main")
    assert bench.status()["corpora"] == {}


def test_a_feeds_corpus_takes_no_files_of_its_own(bench):
    feed(bench, "a.txt", FRENCH)
    with pytest.raises(CorpusdbError, match='Load into "main"'):
        bench.put("b.txt", FRENCH, "main-fr")


def test_a_corpus_that_has_the_name_is_left_alone(bench):
    bench.put("a.txt", FRENCH, "main-fr")
    with pytest.raises(CorpusdbError, match='needs the name "main-fr"'):
        feed(bench, "b.txt", FRENCH)


BOOK = [ENGLISH] * 3 + [FRENCH] * 40
VERTICAL = "".join(f"{word}\tX\n" for word in FRENCH.split())


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "\n\n".join(BOOK)),
        ("a.txt", " ".join(BOOK)),
        ("a.epub", epub([f"<p>{paragraph}" for paragraph in BOOK])),
        ("a.vrt", f"<doc>\n{f'<s>{chr(10)}{VERTICAL}</s>{chr(10)}' * 40}</doc>\n"),
    ],
    ids=["paragraphs", "one line", "epub", "vertical"],
)
def test_a_long_document_stays_whole_whatever_stands_at_its_head(new_bench, monkeypatch, name, content, workers):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "400")
    bench = new_bench(workers=workers)
    feed(bench, name, content)
    bench.put(name, content, "alone", lang="fr")
    assert set(bench.status()["corpora"]) == {"main-fr", "alone"}
    assert bench.rows(TOKENS.format("main-fr")) == bench.rows(TOKENS.format("alone"))


@pytest.mark.slow
def test_each_language_gets_its_model_on_the_night_that_it_shows_up(bench):
    first = bench.run(bench.file("a.jsonl", jsonl(ENGLISH, FINNISH)), by_language=True)
    assert first["untagged"] == ["fi"]
    assert "Finnish (fi)" in first["warnings"][0]
    bench.run(bench.file("b.jsonl", jsonl(INDONESIAN)))
    tagged = bench.rows("select distinct corpus, model from tagged order by all")
    assert tagged == [("main-en", "auto-en"), ("main-id", "auto-id")]
    assert bench.verify()["damaged"] == {}


@pytest.mark.slow
def test_a_language_that_is_hidden_whole_keeps_its_tokens(bench):
    path = bench.file("a.jsonl", jsonl(("1", INDONESIAN), ("1", ENGLISH)))
    bench.run(path, by_language=True, unique="id")
    bench.run(path, unique="none")
    assert bench.column("select distinct model from tagged order by 1") == ["auto-en", "auto-id"]


def test_the_guards_count_over_all_the_languages(bench):
    feed(bench, "a.jsonl", jsonl(ENGLISH, ENGLISH + " Yes.", FRENCH, FINNISH))
    with pytest.raises(CorpusdbError, match="2 of 4 documents"):
        feed(bench, "a.jsonl", jsonl(ENGLISH, FRENCH), max_removed="1")
    with pytest.raises(CorpusdbError, match="over --max-rejects 1"):
        feed(bench, "b.jsonl", jsonl(ENGLISH, FRENCH) + "{\n{\n", max_rejects="1")
    assert feed(bench, "a.jsonl", jsonl(ENGLISH, ENGLISH + " Yes.", FINNISH), max_removed="25%")["documents"] == 3


def test_a_sheet_of_metadata_serves_every_language(bench):
    sheet = bench.file("sheet.csv", "file,year\na.txt,1901\nb.txt,1902\n")
    bench.file("a.txt", FRENCH)
    bench.file("b.txt", ENGLISH)
    assert bench.load("main", sheet.parent, by_language=True, metadata=sheet)["warnings"] == []
    assert bench.rows("select corpus, year from documents order by all") == [("main-en", 1902), ("main-fr", 1901)]


def test_a_corpus_from_before_the_flag_stays_and_is_named(bench):
    bench.put("a.jsonl", jsonl(ENGLISH, FRENCH), "main", lang="en")
    [warning] = feed(bench, "a.jsonl", jsonl(ENGLISH, FRENCH))["warnings"]
    assert "drop --corpus main" in warning
    bench.drop(corpus="main")
    assert set(bench.status()["corpora"]) == {"main-en", "main-fr"}


def test_a_language_that_was_dropped_comes_back_when_its_files_are_read_again(bench):
    feed(bench, "a.jsonl", jsonl(("1", ENGLISH), ("2", FRENCH)))
    bench.drop("main-fr")
    assert bench.load("main", bench.path.parent / "in")["documents"] == 1
    bench.load("main", bench.path.parent / "in", reread=True)
    assert placed(bench) == [("main-en", "1"), ("main-fr", "2")]


def test_a_language_column_that_is_not_there_is_an_error(bench):
    with pytest.raises(CorpusdbError, match=r'a\.jsonl.*no "lang".*found: language'):
        feed(bench, "a.jsonl", jsonl({"text": FRENCH, "language": "fr"}), lang_column="lang")


def test_a_language_column_holds_over_many_shards(bench, small_shards):
    rows = [{"text": ENGLISH, "lang": "de" if number % 2 else "fr"} for number in range(100)]
    summary = feed(bench, "a.jsonl", jsonl(*rows, *[ENGLISH] * 50), lang_column="lang")
    assert summary["languages"] == {"de": 50, "fr": 50, "und": 50}


def test_a_table_may_give_its_languages_as_categories(bench):
    table = pl.DataFrame({"text": [ENGLISH] * 2, "lang": pl.Series(["fr", None], dtype=pl.Categorical)})
    assert bench.load("main", table, by_language=True, lang_column="lang")["languages"] == {"fr": 1, "und": 1}


def test_leaving_out_the_language_column_on_a_later_night_is_pointed_out(bench):
    feed(bench, "a.jsonl", jsonl({"text": ENGLISH, "lang": "fr"}), lang_column="lang")
    [warning] = feed(bench, "b.jsonl", jsonl({"text": FRENCH, "lang": "fr"}))["warnings"]
    assert "--lang-column lang" in warning


def test_a_feeds_name_is_not_a_corpus(bench):
    feed(bench, "a.jsonl", jsonl(ENGLISH, FRENCH))
    with pytest.raises(CorpusdbError, match=r'"main" is a feed.*main-en, main-fr'):
        bench.train("hmm", "main")


def test_a_model_for_another_language_is_pointed_out(ready):
    feed(ready, "a.txt", FINNISH)
    assert ready.tag("main-fi", "auto")["warnings"] == ['the model "auto" is for en, but the corpus "main-fi" is fi']


@pytest.mark.slow
def test_a_method_that_needs_no_pack_tags_every_language(bench):
    summary = bench.run(bench.file("a.jsonl", jsonl(ENGLISH, FINNISH)), by_language=True, method="types")
    assert summary["corpora"]["main-fi"]["model"] == "types-fi"
    with pytest.raises(CorpusdbError, match=r"Say --model types\."):
        bench.run(bench.path.parent / "in", model="types-fi")


def test_a_feed_does_not_count_the_duplicates_of_a_corpus_with_its_name(bench):
    assert bench.put("a.jsonl", jsonl(ENGLISH, ENGLISH), "main")["duplicates"] == 1
    assert feed(bench, "a.jsonl", jsonl(ENGLISH, ENGLISH))["duplicates"] == 1
