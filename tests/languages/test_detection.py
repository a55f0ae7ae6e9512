"""Every pack tags its language, which is detected."""

import hashlib
import random

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

from benchmarks import feeds
from corpusdb import CorpusdbError
from corpusdb.languages import detection, screening, short_texts
from corpusdb.languages.codes import from_label
from tests.conftest import jsonl
from tests.languages.samples import ENGLISH, FINNISH, FRENCH, JAPANESE, NORWEGIAN

# A short text, and some of its words with their tags and lemmas.
TEXTS = {
    "de": (
        "Die Kinder gingen mit dem Hund in den Wald, weil es nicht so kalt war.",
        "Kinder NOUN Kind, gingen VERB gehen",
    ),
    "es": (
        "Los niños comieron en la casa, pero no con sus padres ni con el perro. Dámelo y siéntate.",
        "niños NOUN niño",
    ),
    "pt": ("Ela deu-me o livro, mas não quer vendê-lo porque é muito bom para os seus filhos.", "deu VERB dar"),
    "fr": ("L'homme a vu les chevaux dans le jardin, mais il ne les aime pas.", "L' DET le, chevaux NOUN cheval"),
    "it": ("Gli uomini mangiavano con il cane, ma non sono molto contenti di questo.", "mangiavano VERB mangiare"),
    "nl": ("De kinderen liepen met een hond naar het bos, maar zij zijn niet moe.", "kinderen NOUN kind"),
    "sv": ("Jag och hon har inte några bilar, men vi tittade på dem från huset.", "bilar NOUN bil"),
    "da": ("Jeg og hun har ikke nogen biler, men vi kiggede på dem fra huset.", "biler NOUN bil"),
    "ru": ("Мы не читали эти книги, но он уже был в городе с ними.", "книги NOUN книга, читали VERB читать"),
    "pl": ("Oni nie czytali tych książek, ale już się z nami w mieście spotkali.", "książek NOUN książka"),
    "id": ("Mereka tidak membaca buku yang ada di rumah itu dengan saya.", "membaca VERB baca"),
}
# The others have large dictionaries.
CODES = [code if code == "id" else pytest.param(code, marks=pytest.mark.slow) for code in TEXTS]


@pytest.mark.parametrize("code", CODES)
def test_the_language_is_detected_and_tagged_with_no_flag(bench, code):
    text, expected = TEXTS[code]
    assert bench.run(bench.file("a.txt", text))["lang"] == code
    rows = bench.rows("select form, tag, lemma from tagged")
    assert {tuple(entry.split()) for entry in expected.split(", ")} <= set(rows)
    assert all(tag == "VERB" for form, tag, _ in rows if form in ("Dámelo", "siéntate", "vendê"))


def test_unclear_text_stays_english_and_other_languages_are_named(ready):
    french, _ = TEXTS["fr"]
    assert ready.put("a.txt", "Hola.", "short")["lang"] == "en"
    summary = ready.put("b.txt", FINNISH, "unknown")
    assert summary["lang"] == "en"
    assert "pack draft" in summary["warnings"][0]
    assert "--gold" in summary["warnings"][0]
    assert (
        "is in en, but gains 1 document in another language (fr 1)"
        in ready.put("c.txt", french, "short")["warnings"][0]
    )
    assert ready.column("select detected_lang from documents order by id") == ["und", "fi", "fr"]


@pytest.mark.slow
def test_another_language_gets_a_model_of_its_own(ready):
    french, _ = TEXTS["fr"]
    assert ready.run(ready.file("c.txt", french), corpus="french")["model"] == "auto-fr"


def test_a_licence_at_the_head_does_not_decide():
    assert detection.of_texts(pl.Series([f"{ENGLISH} " * 5 + f"{FRENCH} " * 60])) == ["fr"]


def test_checksums_are_in_no_language():
    text = " ".join(hashlib.md5(bytes([number])).hexdigest() for number in range(50))
    assert detection.of_texts(pl.Series([text])) == ["und"]


def test_what_the_detector_would_refuse_is_passed_over():
    assert detection.of_texts(pl.Series([f"\0\x85\uffff\ufdd0\U0001fffe {FRENCH}", "", None])) == ["fr", "und", "und"]


@pytest.mark.parametrize(("text", "cause"), [(NORWEGIAN, r"Norwegian \(no\).*pack draft"), (JAPANESE, "segmenting")])
def test_a_first_run_with_no_pack_is_refused(bench, text, cause):
    with pytest.raises(CorpusdbError, match=cause):
        bench.run(bench.file("a.txt", text))
    assert not (bench.path / "manifest.json").exists()


def test_the_refusal_holds_for_text_that_is_loaded_or_tagged_already(ready):
    path = ready.file("a.txt", FINNISH)
    ready.load("main", path)
    assert "is for en, but" in ready.tag("main", "auto")["warnings"][0]
    assert "Finnish (fi), which has no pack" in ready.status()["warnings"][0]
    with pytest.raises(CorpusdbError, match="Finnish"):
        ready.train("auto", "main", name="other")
    with pytest.raises(CorpusdbError, match="Finnish"):
        ready.run(path, model="other")


def test_a_column_decides_a_new_corpuss_language(bench):
    summary = bench.put("a.jsonl", jsonl({"text": NORWEGIAN, "lang": "da"}), lang_column="lang")
    assert (summary["lang"], summary["warnings"]) == ("da", [])


def test_a_language_that_is_named_is_obeyed(ready):
    assert ready.run(ready.file("a.txt", NORWEGIAN), lang="en")["tokens_tagged"] == 24


def test_foreign_documents_are_counted_every_night_and_can_stop_the_job(bench):
    bench.put("a.jsonl", jsonl(ENGLISH))
    with pytest.raises(CorpusdbError, match=r"\(fr 1\) would be added \(50.0%\), over --max-foreign 10%"):
        bench.put("b.jsonl", jsonl(ENGLISH, FRENCH), max_foreign="10%")
    summary = bench.put("b.jsonl", jsonl(ENGLISH, FRENCH))
    assert summary["languages"] == {"en": 1, "fr": 1}
    assert "--by-language" in summary["warnings"][0]
    assert "holds 1 document in another language (fr 1)" in bench.status()["warnings"][0]


@pytest.mark.parametrize("foreign", [1, 30, 600])
def test_foreign_documents_are_found_among_very_many(bench, foreign):
    texts = [ENGLISH] * 3000 + [FRENCH] * foreign
    random.Random(0).shuffle(texts)
    assert bench.put("a.jsonl", jsonl(*texts))["languages"] == {"en": 3000, "fr": foreign}


def test_familiarity_is_the_mean_logarithm_of_the_counts():
    forms = pa.chunked_array([["a", "a", "a", "b"]])
    found = screening._familiarity(forms, starts=np.array([0, 2]), lengths=np.array([2, 2]))
    assert found.tolist() == [1386, (1386 + 693) // 2]  # ln 4 and ln 2, in thousandths


@pytest.mark.parametrize(
    ("text", "detected", "right"),
    [
        ("Dia ditangkap dan didakwa di rumah itu pada hari yang sama.", "ms", "id"),
        ("Selamat!", "id", "und"),
        (FRENCH, "fr", "fr"),
        (FINNISH, "fi", "fi"),
        pytest.param(NORWEGIAN, "no", "no", marks=pytest.mark.slow),
        pytest.param("Ma non lo era, era un problema.", "und", "it", marks=pytest.mark.slow),
    ],
)
def test_a_short_texts_words_give_a_second_opinion(text, detected, right):
    assert short_texts.confirmed(text, detected) == right


@pytest.mark.slow
def test_99_in_100_articles_are_named_rightly(data):
    codes = feeds.WITH_PACK + feeds.NEIGHBOURS + feeds.OTHERS
    right = sum(detection.of_texts(pl.Series(feeds.articles(code))).count(from_label(code)) for code in codes)
    assert right >= 0.99 * 95 * len(codes)
