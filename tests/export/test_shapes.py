"""`--attributes` and `--multiword`."""

import subprocess
import sys
from pathlib import Path

import pytest

from corpusdb import CorpusdbError

VALIDATOR = Path(sys.executable).with_name("udvalidate")
NEWS = {
    "da": "dan", "de": "deu", "en": "eng", "es": "spa", "fr": "fra", "id": "ind",
    "it": "ita", "nl": "nld", "pl": "pol", "pt": "por", "ru": "rus", "sv": "swe",
}  # fmt: skip


@pytest.fixture(scope="module")
def french(new_bench):
    bench = new_bench()
    bench.run(bench.file("a.txt", "Il parle au chat. Elle va aux champs, vite."), lang="fr")
    return bench


def test_a_contraction_is_one_row_unless_its_words_are_asked_for(french):
    article = "Definite=Def|Gender=Masc|Number=Sing|PronType=Art"
    assert f"3\tau\tau\tADP\t_\t{article}\t" in french.cli("export", "main").stdout
    lines = french.cli("export", "main", "--multiword").stdout.splitlines()
    rows = [line.split("\t") for line in lines if "\t" in line]
    assert [row[:4] for row in rows[2:7]] == [
        ["3-4", "au", "_", "_"],
        ["3", "à", "à", "ADP"],
        ["4", "le", "le", "DET"],
        ["5", "chat", "chat", "NOUN"],
        ["6", ".", ".", "PUNCT"],
    ]
    assert [row[5] for row in rows[2:5]] == ["_", "_", article]
    assert "# text = Elle va aux champs, vite." in lines


def test_a_vertical_file_has_the_attributes_that_are_asked_for(french):
    assert "\nchat\tNOUN\tchat\n" in french.cli("export", "main", "--format", "vertical").stdout
    written = french.cli("export", "main", "--format", "vertical", "--attributes", "features,pos").stdout
    assert "\nchat\tGender=Masc|Number=Sing\tNOUN\n<g/>\n.\t_\tPUNCT\n" in written


@pytest.mark.parametrize("suffix", ["conllu", "parquet"])
def test_features_and_fine_tags_load_again_as_gold(ready, tmp_path, suffix):
    ready.run(ready.file("a.txt", "The dogs barked."))
    ready.export("main", path=tmp_path / f"out.{suffix}")
    ready.put(f"again.{suffix}", (tmp_path / f"out.{suffix}").read_bytes())
    gold = ready.rows("select upos, xpos, feats from tokens where corpus = 'c' order by position")
    assert gold == ready.rows("select tag, fine_tag, features from tagged order by position")
    assert gold[1] == ("NOUN", "NNS", "Number=Plur")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "vertical", "multiword": True}, "--multiword is for CoNLL-U"),
        ({"format": "conllu", "attributes": "tag"}, "--attributes is for vertical files"),
        ({"format": "vertical", "attributes": "tag,lema"}, "lemma"),
        ({"format": "vertical", "attributes": ["xpos"]}, "gives no xpos"),
    ],
)
def test_an_option_that_does_not_suit_is_refused_and_nothing_is_written(french, tmp_path, options, message):
    with pytest.raises(CorpusdbError, match=message):
        french.export("main", path=tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def validated(path, lang, level):
    arguments = [VALIDATOR, "--level", str(level), "--lang", lang, "--max-err", "0", path]
    return subprocess.run(arguments, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("lang", NEWS)
def test_conllu_is_valid_but_for_having_no_syntax(bench, data, tmp_path, lang):
    bench.run(data / "news" / f"{NEWS[lang]}.txt.gz", lang=lang)
    for multiword in False, True:
        path = tmp_path / f"{multiword}.conllu"
        bench.export("main", path=path, multiword=multiword)
        assert validated(path, lang, level=1).returncode == 0
        problems = validated(path, lang, level=2).stderr
        assert "invalid-head" in problems
        assert "MORPHO" not in problems
