import shutil

import pytest

from corpusdb import CorpusdbError
from corpusdb.languages.pack import BUILT_IN, Pack
from corpusdb.methods.brill.pack_files import PackFiles
from corpusdb.methods.brill.rules import Rule, read_rules

SPANISH_LEXICON = "casa\tN\ncantar\tV-NIL-NIL\nya\tADV\nrojo\tADJ\n"


def test_rules_can_be_exported_edited_and_loaded(bench):
    bench.put("c.txt", "the cat\nthe cat\nthe run\ncats sleeps ends", format="tokenised")
    lexicon = str(bench.file("l.tsv", "the\tD\ncat\tN\ncats\tN\nsleeps\tV\nends\tV\nrun\tN V\n"))
    bench.train("brill", "c", lexicon=lexicon)
    exported = bench.cli("rules", "export", "--model", "brill").stdout
    assert "PREVWORD = the : N|V -> N" in exported

    edited = exported.replace("the : N|V -> N", "the : N|V -> V")
    bench.train("brill", "c", lexicon=lexicon, rules=str(bench.file("r.txt", edited)))
    bench.tag("c", "brill")
    assert bench.column("select tag from tagged where form = 'run' and sentence = 3") == ["V"]
    with pytest.raises(CorpusdbError, match='line 2: the lexicon has no tag "Q"'):
        bench.train("brill", "c", lexicon=lexicon, rules=str(bench.file("r.txt", "\nPREVTAG = Q : N|V -> N")))


def test_a_rule_is_read_in_any_case_and_with_its_tags_in_any_order(bench):
    file = bench.file("r.txt", "# mine\nprevword = The : V|N → N\nNEXTTAG = A|B : A|B N -> A|B\n")
    assert read_rules(str(file), ["A|B", "N", "V"]) == [
        Rule("PREVWORD", "the", "N V", "N"),
        Rule("NEXTTAG", "A|B", "A|B N", "A|B"),
    ]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("PREVTAG = D", "not a rule"),
        ("PREVTAG = N : N|V -> D", "keeps one of two or more tags"),
        ("PREVTAG = N : N -> N", "keeps one of two or more tags"),
        ("PREVTAG = D : V|N -> V", "line 1 has the same context and tags"),
    ],
)
def test_a_wrong_rule_is_refused_by_line(bench, line, reason):
    file = bench.file("r.txt", f"PREVTAG = D : N|V -> N\n{line}\n")
    with pytest.raises(CorpusdbError, match=f"line 2: .*{reason}"):
        read_rules(str(file), ["D", "N", "V"])


def test_a_rules_score_and_support_by_hand(bench):
    # After "the": N three times and V once. In all: N three times and V twice. So N scores 3 - 3/2 × 1.
    bench.put("c.txt", "the cat ,\n" * 3 + "the sleeps ,\nsleeps ,\nthe run", format="tokenised")
    bench.train("brill", "c", lexicon=str(bench.file("l.tsv", "the\tD\ncat\tN\nsleeps\tV\nrun\tN V\n,\tP\n")))
    rules = bench.rows("select description, score, support from rules where context is not null")
    assert rules == [("PREVWORD = the : N|V -> N", 1.5, 3)]


def test_gold_sentences_give_the_evidence_that_raw_text_lacks(bench):
    bench.put("c.txt", "la casa", format="tokenised")
    bench.put("g.conllu", "1\tla\t_\tDET\t_\t_\t_\t_\t_\t_\n2\tcasa\t_\tNOUN\t_\t_\t_\t_\t_\t_\n\n", corpus="g")
    lexicon = str(bench.file("l.tsv", "la\tDET PRON\ncasa\tNOUN VERB\n"))
    for gold, rule_count in (None, 0), ("g", 2):
        bench.train("brill", "c", lexicon=lexicon, gold=gold)
        assert bench.column("select count(context) from rules") == [rule_count]


def test_gold_sentences_in_another_tag_set_are_refused(bench):
    bench.put("g.conllu", "1\tla\t_\tDET\t_\t_\t_\t_\t_\t_\n\n", corpus="g")
    with pytest.raises(CorpusdbError, match="are not the lexicon's"):
        bench.train("brill", "g", lexicon=str(bench.file("other.tsv", "la\tD P\ncasa\tN V\n")), gold="g")


def candidates(bench, text):
    return bench.model("brill").explain(text)["candidates"].list.join(" ").to_list()


@pytest.mark.parametrize(("verbs", "finite"), [("simple", "V"), ("complex", "V-PRETERIT-3PL")])
def test_the_spanish_annotator_goes_from_lexicon_to_morphology_to_guesser_to_open_class(bench, verbs, finite):
    bench.put("c.txt", "casa", lang="es")
    bench.train("brill", "c", lexicon=str(bench.file("l.tsv", SPANISH_LEXICON)), verbs=verbs)
    found = candidates(bench, "casa casas cantaron 1992 IV zumbando Zog xyz")
    assert found == ["N", "N", finite, "DATE", "ROMAN", "V-CONTINUOUS-NIL", "PROPN", "ADJ ADV N V"]


def test_morphology_and_the_guesser_can_be_turned_off(bench):
    bench.put("c.txt", "casa", lang="es")
    bench.train("brill", "c", lexicon=str(bench.file("l.tsv", SPANISH_LEXICON)), morphology=False, guesser=False)
    assert candidates(bench, "casa casas 1992") == ["N", "ADJ ADV N V", "ADJ ADV N V"]


@pytest.mark.parametrize("line", ["N\tN\t-\ta", "N\tN\t-\ta>as,", "N\tN\tN-*\ta>as,es"])
def test_a_wrong_change_of_ending_is_refused_by_line(tmp_path, line):
    folder = shutil.copytree(BUILT_IN / "es", tmp_path / "mine")
    (folder / "rewrites.tsv").write_text(line + "\n")
    with pytest.raises(CorpusdbError, match=r"rewrites.tsv, line 1: .* is not a change of ending"):
        PackFiles.read(Pack(str(folder)))
