"""Every pack tags its language, which is detected."""

import pytest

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
FINNISH = "Eilen kävelimme pitkään metsässä, koska aurinko paistoi kauniisti eikä kukaan halunnut jäädä kotiin. " * 8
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
    assert "c.txt seems to be in fr, not en" in ready.put("c.txt", french, "short")["warnings"][0]
    assert ready.column("select detected_lang from documents order by id") == [None, "und", "fr"]


@pytest.mark.slow
def test_another_language_gets_a_model_of_its_own(ready):
    french, _ = TEXTS["fr"]
    assert ready.run(ready.file("c.txt", french), corpus="french")["model"] == "auto-fr"
