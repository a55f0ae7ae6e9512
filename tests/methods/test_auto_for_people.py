"""Lemmas, rules in words, headlines and corrections."""

import re
import shutil

import pytest


@pytest.fixture(scope="module")
def tagged(new_bench, trained, examples):
    bench = new_bench()
    shutil.copytree(trained.path, bench.path)
    bench.run(examples)
    return bench


def conllu(*sentences):
    rows = ([word.split("/") for word in sentence.split()] for sentence in sentences)
    return "".join(
        "".join(f"{n}\t{w[0]}\t{(w[2:] or '_')[0]}\t{w[1]}" + "\t_" * 6 + "\n" for n, w in enumerate(words, 1)) + "\n"
        for words in rows
    )


def test_a_lemma_follows_from_the_form_and_its_tag(trained):
    text = "She saw the saw. The men left, and weren’t blorping in the buildings of Paris."
    assert " ".join(trained.model().annotate(text)["lemma"]) == (
        "she see the saw . the man leave , and be not blorp in the building of Paris ."
    )


def test_lemmas_reach_the_counts_and_the_exports(tagged):
    counted = "select lemma, {} from {} group by all order by all"
    assert tagged.rows(counted.format("sum(n)", "word_counts")) == tagged.rows(counted.format("count(*)", "tagged"))
    for format, written in {
        "conllu": b"\twere\tbe\tAUX",
        "vertical": b"were\tAUX\tbe\n",
        "jsonl": b'"form":"were","tag":"AUX","lemma":"be"',
        "apertium": b"^were/be<AUX>$",
    }.items():
        assert written in tagged.exported("main", "auto", format)


def test_capitals_say_nothing_in_a_headline(trained):
    for headline in "Police Arrest Man After Fire Destroys School", "COUNCIL VOTES TO CLOSE THE HARBOUR":
        assert "PROPN" not in dict(trained.model().tag(headline)).values()
    for title in "Council Votes to Reopen the Valley Railway", "How to Bake a Plain Loaf":
        assert "PROPN" not in dict(trained.model().tag(title)).values()
    assert dict(trained.model().tag("A Letter from the Night Train to London"))["London"] == "PROPN"
    assert dict(trained.model().tag("A Long Walk Through The Streets Of London"))["London"] == "PROPN"


def test_rules_are_in_plain_words_each_once_and_have_real_examples(tagged):
    descriptions = tagged.column("select description from rules")
    assert len(set(descriptions)) == len(descriptions)
    assert not [text for text in descriptions if re.search(r"\b(NN|VBZ|JJ|PS|<\w+>)\b", text)]
    for rule, tokens in tagged.rows("select rule, tokens from top_rules() limit 10"):
        assert len(tagged.rows(f"from rule_examples({rule})")) == min(tokens, 20) > 0
    assert 'after "the" or "every", a word is likelier NOUN than VERB' in descriptions
    assert not [text for text in descriptions if text.startswith('after "the", a word is likelier NOUN')]
    [(rule, tag)] = tagged.rows("select rule, tag from rules where context = 'after \"of\", a word'")
    assert tagged.column(f"select tokens from top_rules() where rule = {rule}") == [
        tagged.count(f'"of"%c [tag="{tag}"]')
    ]


def test_a_correction_spreads_to_like_contexts_and_harms_no_others(ready, examples):
    ready.load("main", examples)
    ready.put("gold.conllu", conllu("We/PRON help/VERB the/DET poor/NOUN with/ADP that/DET work/NOUN ./PUNCT"), "gold")
    ready.train("auto", "main", gold="gold")
    tags = [dict(ready.model().tag(text)) for text in ("We help the poor today.", "The poor man said that he left.")]
    assert (tags[0]["poor"], tags[1]["poor"], tags[1]["that"]) == ("NOUN", "ADJ", "SCONJ")
    assert len(ready.column("select tag from lexicon where word = 'that'")) > 1


def test_another_taggers_judgement_on_a_sample_serves_as_gold(ready, examples, tmp_path):
    ready.run(examples)
    ready.cli("sample", "main", "--sentences", 60, "-o", tmp_path / "sample.conllu")
    sample = (tmp_path / "sample.conllu").read_text()
    assert sample.count("# text") == 60
    ready.put(
        "theirs.conllu", re.sub(r"(?m)^(\d+\t(?:her|his|their|our|my)\t)\w+\tPRON", r"\1own\tDET", sample), "gold"
    )
    ready.train("auto", "main", gold="gold")
    assert ready.model().annotate("They lost their way.").row(2, named=True).items() >= {
        ("tag", "DET"),
        ("lemma", "own"),
    }


def test_doubtful_sentences_have_more_doubt_than_random_ones(tagged):
    def confidence(*flags):
        names = re.findall(r"sent_id = (.*)", tagged.cli("sample", "main", "--sentences", 10, *flags).stdout)
        return tagged.column(f"select avg(confidence) from tagged where doc_id || '-' || sentence in {tuple(names)}")

    assert confidence("--doubtful") < confidence()


def test_nothing_goes_stale_in_silence(ready):
    text, lexicon = (
        ready.file("a.txt", "Cats nap in New York."),
        ready.file("words.tsv", "New York\tPROPN\nnap\tVERB\n"),
    )
    ready.load("main", text)
    gold = ready.file("gold.conllu", conllu("Cats/NOUN/cat nap/VERB/nap"))
    ready.load("gold", gold)
    assert "several words" in ready.train("auto", "main", lexicon=str(lexicon), gold="gold")["warnings"][0]
    assert ready.run(text)["warnings"] == []
    lexicon.write_text("nap\tNOUN\n")
    gold.write_text(conllu("Cats/NOUN/feline nap/NOUN/nap"))
    assert [re.search(r"(\w+\.\w+) has changed", w)[1] for w in ready.run(text)["warnings"]] == [
        "words.tsv",
        "gold.conllu",
    ]
    ready.run(text, retrain=True)
    assert ready.rows("select tag, lemma from tagged limit 2") == [("NOUN", "feline"), ("NOUN", "nap")]
    assert "had --lexicon" in ready.train("auto", "main", gold="gold")["warnings"][0]
