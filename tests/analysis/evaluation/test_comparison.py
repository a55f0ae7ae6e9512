import json
from collections import Counter

import pytest

from corpusdb import CorpusdbError, methods

# Written out here, so that the product's own table is checked.
COARSE = {"PROPN": "NOUN", "AUX": "VERB", "CCONJ": "CONJ", "SCONJ": "CONJ", "PART": "PRT", "PUNCT": "."}
COARSE |= {"INTJ": "X", "SYM": "X"}
FINNISH = "Hallitus kertoi tiistaina, että uusi laki tulee voimaan ensi vuoden alussa ja koskee kaikkia kuntia. "


def share(pairs):
    pairs = [(COARSE.get(first, first), COARSE.get(second, second)) for first, second in pairs]
    return sum(first == second for first, second in pairs) / len(pairs)


def test_the_figures_by_hand_with_nothing_stored(ready):
    """auto has DET NOUN AUX VERB PUNCT twice. Only ADJ is another coarse tag, but PROPN costs many-to-one too."""
    ready.put("a.slash", "The/DET dogs/NOUN can/AUX bark/VERB ./PUNCT\nThe/DET dogs/PROPN can/AUX bark/ADJ ./PUNCT")
    commit = ready.status()["commit"]
    assert ready.compare().drop("rules").rows() == [("auto", "auto", "upos", 0.9, 0.8, 1, "upos", 10, None)]
    assert ready.status()["commit"] == commit


def test_the_table_says_how_many_tokens_were_scored(ready):
    ready.put("a.slash", "The/DET dogs/NOUN bark/VERB ./PUNCT")
    ready.put("b.txt", "The dogs can bark.")
    assert "Scored on the 4 tokens that have a gold upos tag." in ready.cli("compare").stdout


@pytest.mark.parametrize(
    ("text", "tag_map"),
    [
        ("If/IN dogs/NNS go/VBP to/TO the/DT park/NN ,/, who/WP has/VBZ to/TO wait/VB ?/.", None),
        ("If/IN dogs/NNS go/VBP to/TO the/DT park/NN ,/, who/WP has/VBZ to/TO wait/VB ?/.", "eagles"),
        ("Dogs/NOUN and/CONJ cats/NOUN have/VERB to/PRT wait/VERB ./.", None),
    ],
)
@pytest.mark.slow
def test_right_tags_are_right_against_gold_of_another_set(ready, text, tag_map):
    """Penn cannot tell the two uses of "to" apart, and the coarse set has most of its names in common with UPOS."""
    ready.put("a.slash", text, lang="en")
    ready.tag("c", "auto")
    assert ready.compare(map=tag_map)["coarse_accuracy"].item() == 1
    assert ready.evaluate("c", "auto")["accuracy"] == 1
    assert ready.rows("select distinct precision, judged_by from rule_stats() where tokens > 0") == [(1, "coarse tags")]


@pytest.mark.slow
def test_a_methods_name_stands_for_its_model_in_the_corpus_language(ready):
    ready.put("a.txt", "Der Hund schläft in dem Garten.", corpus="de", lang="de")
    ready.train("auto", "de", name="german")
    assert ready.compare("de", ["auto", "hmm"], train=True)["model"].to_list() == ["german", "hmm"]
    assert ready.column("select distinct model from tagged order by model") == ["german", "hmm"]


def test_with_no_gold_tags_there_is_only_agreement(ready):
    ready.put("a.txt", "The dogs can bark.")
    row = json.loads(ready.cli("compare", "c", "--format", "jsonl").stdout)
    assert (row["coarse_accuracy"], row["many_to_one"], row["agreement"]) == (None, None, 1)


def test_gold_tags_of_an_unknown_set_need_a_map(ready):
    ready.put("a.slash", "The/art dogs/subst bark/fin ./interp", lang="en")
    assert "map them with --map" in ready.compare()["note"].item()
    tag_map = ready.file("own.map", "art\tDET\nsubst\tNOUN\nfin\tVERB\ninterp\tPUNCT\n")
    assert ready.compare(map=str(tag_map))["coarse_accuracy"].item() > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["c", "hmm"], "Pass --train to train it"),
        (["c", "other", "--train"], 'no model named "other"'),
        (["c", "--train", "--gold", "upos"], "has no gold tags"),
        (["other"], 'no corpus named "other"'),
    ],
)
def test_a_wrong_call_trains_nothing(ready, arguments, message):
    ready.put("a.txt", "The dogs can bark.")
    assert message in ready.cli("compare", *arguments, code=2).stderr
    assert ready.column("select model from models") == ["auto"]


def test_a_corpus_with_no_model_says_to_train(bench):
    bench.put("a.txt", "The dogs can bark.")
    with pytest.raises(CorpusdbError, match="Pass --train"):
        bench.compare()


@pytest.mark.slow
def test_clusters_have_no_equivalents_until_auto_has_tagged_and_compare_then_agrees_with_itself(ready, examples):
    ready.load("c", examples)
    ready.train("types", "c", tags=8, sweeps=5, chains=1)
    ready.tag("c", "types")
    assert ready.column("select distinct upos from tag_equivalents where model = 'types'") == [None]
    ready.compare("c", "hmm", train=True)
    assert "one has no equivalents" in ready.cli("sql", "from disagreements('hmm', 'types')", code=2).stderr
    on_the_fly = ready.compare()
    ready.tag("c", "auto")
    assert None not in ready.column("select upos from tag_equivalents")
    assert ready.compare().equals(on_the_fly)


@pytest.mark.slow
def test_a_method_that_cannot_run_says_why_and_a_model_of_another_language_stays(ready):
    ready.put("a.txt", "Der Hund schläft in dem Garten, und die Katze sieht den Hund.", corpus="de", lang="de")
    rows = {row["method"]: row for row in ready.compare("de", train=True).iter_rows(named=True)}
    assert list(rows) == list(methods.NAMES)
    assert "needs a language pack with a [functional] section" in rows["functional"]["note"]
    assert (rows["auto"]["model"], rows["auto"]["agreement"]) == ("auto-de", 1)
    assert ready.rows("select lang, version from models where model = 'auto'") == [("en", 1)]
    assert ready.rows("select command, outcome from runs order by started_at desc limit 1") == [
        ("compare", "succeeded")
    ]


@pytest.mark.slow
def test_in_a_language_with_no_pack_only_the_methods_that_need_none_run(bench):
    bench.put("a.txt", FINNISH * 20)
    rows = bench.compare(train=True)
    assert rows.filter(rows["note"].str.contains("no pack"))["method"].to_list() == list(methods.NAMES[:5])
    assert "no equivalents" in rows.filter(method="types")["note"].item()


@pytest.mark.slow
def test_all_seven_methods_on_ewt_have_the_figures_of_their_exported_tags(bench, data):
    bench.load("ewt", data / "en/ewt-test.conllu.gz")
    rows = bench.compare("ewt", train=True)
    assert rows["method"].to_list() == list(methods.NAMES)

    def exported(model):
        lines = bench.exported("ewt", model, "vertical").decode().splitlines()
        return [line.split("\t")[1] for line in lines if "\t" in line]

    gold = bench.column("select upos from tokens order by doc_id, sentence, position")
    auto = exported("auto")
    for row in rows.iter_rows(named=True):
        tags = exported(row["model"])
        upos_of = dict(bench.rows(f"select tag, upos from tag_equivalents where model = '{row['model']}'"))
        upos = [upos_of[tag] for tag in tags]
        pairs = Counter(zip(tags, gold, strict=True))
        best = [max(count for (own, _), count in pairs.items() if own == tag) for tag in set(tags)]
        assert row["coarse_accuracy"] == pytest.approx(share(zip(upos, gold, strict=True)))
        assert row["agreement"] == pytest.approx(share(zip(upos, auto, strict=True)))
        assert row["many_to_one"] == pytest.approx(sum(best) / len(gold))
        assert [row["rules"]] == bench.column(f"select count(*) from rules where model = '{row['model']}'")
        assert bench.evaluate("ewt", row["model"])["coarse_accuracy"] == row["coarse_accuracy"]
