"""Every pack tags its language, which is detected; and a model travels."""

import json
import zipfile

import polars as pl
import pytest
from simplemma.strategies.dictionaries import DefaultDictionaryFactory

from corpusdb import CorpusdbError, Model
from corpusdb.languages.dictionaries import dictionary
from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.packtools.check import check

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


@pytest.mark.parametrize("code", ["en", "id"])
def test_a_dictionary_is_read_as_its_library_reads_it(code):
    table = dictionary(code).gather_every(97)
    theirs = DefaultDictionaryFactory().get_dictionary(code)
    assert table["form"].is_sorted() and len(theirs) == len(dictionary(code))
    assert all(theirs[form] == lemma for form, lemma in table.rows())


@pytest.mark.parametrize("code", built_in_codes())
def test_each_pack_reads_with_no_mistake(code):
    assert "no mistake" in check(code)


@pytest.mark.parametrize("code", TEXTS)
def test_the_language_is_detected_and_tagged_with_no_flag(bench, code):
    text, expected = TEXTS[code]
    assert bench.run(bench.file("a.txt", text))["lang"] == code
    rows = bench.rows("select form, tag, lemma from tagged")
    assert {tuple(entry.split()) for entry in expected.split(", ")} <= set(rows)
    assert all(tag == "VERB" for form, tag, _ in rows if form in ("Dámelo", "siéntate", "vendê"))


def test_unclear_text_stays_english_and_other_languages_are_named(ready):
    assert ready.put("a.txt", "Hola.", "short")["lang"] == "en"
    summary = ready.put("b.txt", FINNISH, "unknown")
    assert summary["lang"] == "en" and "pack draft" in summary["warnings"][0] and "--gold" in summary["warnings"][0]
    assert "c.txt seems to be in fr, not en" in ready.put("c.txt", TEXTS["fr"][0], "short")["warnings"][0]
    assert ready.column("select detected_lang from documents order by id") == [None, "und", "fr"]
    assert ready.run(ready.file("c.txt", TEXTS["fr"][0]), corpus="french")["model"] == "auto-fr"


def test_a_treebank_teaches_how_raw_text_is_cut(bench, data):
    bench.load("gold", data / "fr/gsd-dev.conllu.gz", lang="xx")
    bench.train("auto", "gold", gold="gold")
    bench.run(bench.file("a.txt", "L'homme qu'il voit va au marché aujourd'hui."), corpus="c")
    assert bench.forms() == "L' homme qu' il voit va au marché aujourd'hui .".split()
    assert bench.rows("select tag, lemma from tagged where form in ('au', 'va')") == [("VERB", "aller"), ("ADP", "au")]


def test_upgrading_does_not_change_a_pack_folders_tokeniser_version(tmp_path):
    (tmp_path / "pack.toml").write_text('[tokeniser]\ntitles = "dr"\n')
    assert Pack(str(tmp_path)).tokeniser_version == "ffe82495"  # as format 1 has it


@pytest.fixture(scope="module")
def exported(trained, tmp_path_factory):
    trained.export_model("auto", path := tmp_path_factory.mktemp("model") / "auto.model")
    return path


def test_an_exported_model_tags_alike_elsewhere(bench, trained, exported):
    bench.cli("model", "import", exported, "--name", "far")
    assert bench.run(bench.file("a.txt", "They saw the old saws."), model="far")["trained"] is False
    expected = trained.model().annotate(["They saw the old saws.", None, "Go."])
    assert Model.load(exported).annotate(pl.Series(["They saw the old saws.", None, "Go."])).equals(expected)
    assert (
        bench.rows("select form, tag, lemma from tagged")
        == expected.filter(text=0).select("form", "tag", "lemma").rows()
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda about: about.update(corpusdb_model=2), "newer"),
        (lambda about: about["model"]["tables"]["rules"].update(path="../x.parquet"), "never gives"),
        (lambda about: about["model"]["tables"]["rules"].update(size=1 << 40), "too large"),
        (lambda about: about["model"]["tables"]["rules"].update(size=5), "too large"),
        (lambda about: about["model"]["tables"].pop("weights"), "cannot tag"),
    ],
)
def test_a_wrong_model_file_is_refused(bench, exported, tmp_path, change, cause):
    with zipfile.ZipFile(exported) as good, zipfile.ZipFile(tmp_path / "bad", "w") as bad:
        change(about := json.loads(good.read("model.json")))
        for name in good.namelist():
            bad.writestr(name, json.dumps(about) if name == "model.json" else good.read(name))
    (tmp_path / "cut").write_bytes(exported.read_bytes()[:-99])
    for name, words in ("bad", cause), ("cut", "not a whole model file"):
        with pytest.raises(CorpusdbError, match=words):
            bench.import_model(tmp_path / name)
    assert bench.status()["models"] == {}
