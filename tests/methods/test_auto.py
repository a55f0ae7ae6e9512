import pickle

import numpy as np
import pytest

from corpusdb import CorpusdbError
from corpusdb.tagging.models import tagger_of
from corpusdb.text import casing
from corpusdb.text.sentences import Sentences

TAGS = "select tag from tagged where corpus = '{}' order by doc_id, sentence, position"


def conllu(*sentences):
    def rows(sentence):
        pairs = (word.split("/") for word in sentence.split())
        return "".join(f"{n}\t{form}\t_\t{tag}\t_\t_\t_\t_\t_\t_\n" for n, (form, tag) in enumerate(pairs, 1))

    return "".join(rows(sentence) + "\n" for sentence in sentences)


@pytest.fixture(scope="module")
def trained(new_bench, examples):
    bench = new_bench()
    bench.run(examples)
    return bench


def test_a_one_sentence_corpus_gets_sensible_tags(bench):
    bench.run(bench.file("a.txt", "The old dog was sleeping quietly in Ann's garden."))
    assert bench.column(TAGS.format("main")) == [
        "DET",
        "ADJ",
        "NOUN",
        "AUX",
        "VERB",
        "ADV",
        "ADP",
        "PROPN",
        "PART",
        "NOUN",
        "PUNCT",
    ]


def test_words_that_training_never_saw_are_tagged_by_ending_and_context(trained):
    trained.run(trained.file("a.txt", "The glorpous wugs blicked Zorbia snarkily."), corpus="new")
    assert trained.column(TAGS.format("new")) == ["DET", "ADJ", "NOUN", "VERB", "PROPN", "ADV", "PUNCT"]


def test_a_sentences_tags_depend_on_it_alone_and_not_on_how_it_is_composed(trained):
    tagger = tagger_of(trained.path, trained._snapshot().model("auto"))
    sentences = [["Go", "home"], ["now", "."], ["a", "café", "opens"], ["a", "cafe\u0301", "opens"], ["x"]]
    together = tagger.tag(Sentences.of_lists(sentences))
    alone = [tagger.tag(Sentences.of_lists([sentence])) for sentence in sentences]
    assert together.tags.tolist() == [tag for one in alone for tag in one.tags]
    assert together.confidence.tolist() == [percent for one in alone for percent in one.confidence]
    assert alone[2].confidence.tolist() == alone[3].confidence.tolist()


def test_the_integer_kernel_follows_the_floating_point_model(trained):
    tagger = tagger_of(trained.path, trained._snapshot().model("auto"))
    text = Sentences.of_table(trained.sql("from tokens order by corpus, doc_id, sentence, position").to_arrow_table())
    scores, tagging = tagger.exact_scores(text), tagger.tag(text)
    assert (scores.max(1) - scores[np.arange(len(text)), tagging.tags]).max() < 8 / 64
    assert np.abs(100 / np.exp(scores - scores.max(1, keepdims=True)).sum(1) - tagging.confidence).max() < 3


def test_the_model_is_tables(trained):
    assert trained.column("select tag from lexicon where word = 'the' and model = 'auto'") == ["DET"]
    after_article = "select state from transitions where before = '<edge>' and previous = 'DT' order by support desc"
    assert trained.column(after_article)[0] in ("NN", "NNS", "JJ")
    unexplained = "select count(*) from rules r anti join weights w on (r.rule, r.tag) = (w.rule, w.tag)"
    assert trained.column(unexplained) == [0] != trained.column("select count(*) from rules")


def test_a_lexicon_pins_words_and_a_capitalised_entry_pins_only_that_spelling(bench):
    bench.put("a.txt", "They told us that the US will frob the Frob.")
    bench.train("auto", "c", lexicon=str(bench.file("pins.tsv", "frob\tINTJ\nUS\tSYM\n")))
    bench.tag("c", "auto")
    tags = dict(bench.rows("select form, tag from tagged"))
    assert [tags[form] for form in ("frob", "Frob", "US", "us")] == ["INTJ", "INTJ", "SYM", "PRON"]


def test_a_corrected_sentence_is_learned(bench, examples):
    bench.load("main", examples)
    bench.put("fix.conllu", conllu("The/DET snark/ADJ fell/VERB ./PUNCT"), corpus="fix")
    for gold, expected in ((None, "NOUN"), ("fix", "ADJ")):
        bench.train("auto", "main", gold=gold)
        bench.tag("fix", "auto")
        assert bench.column(TAGS.format("fix"))[1] == expected


def test_a_treebank_of_any_tag_set_needs_no_pack(bench):
    many = [f"w{n}/T{n} ka/P" for n in range(40)] * 3
    bench.put("t.conllu", conllu(*many), lang="xx")
    with pytest.raises(CorpusdbError, match="needs a language pack or a treebank"):
        bench.train("auto", "c")
    bench.train("auto", "c", gold="c")
    assert bench.evaluate("c", "auto")["accuracy"] == 1


def test_spanish_contractions_stay_whole_and_are_prepositions(bench):
    bench.run(bench.file("a.txt", "Al final, el perro del vecino fue al mercado."), lang="es")
    tags = dict(bench.rows("select form, tag from tagged"))
    assert [tags[form] for form in ("Al", "del", "al", "vecino", "mercado")] == ["ADP", "ADP", "ADP", "NOUN", "NOUN"]


@pytest.mark.parametrize(("lang", "file", "floor"), [("en", "ewt-dev", 0.92), ("es", "gsd-dev", 0.92)])
def test_accuracy_from_a_small_corpus_alone(bench, data, lang, file, floor):
    bench.load("c", data / lang / f"{file}.conllu.gz", lang=lang)
    bench.train("auto", "c")
    scores = bench.evaluate("c", "auto")
    assert scores["accuracy"] > floor
    assert scores["confident"]["accuracy"] > scores["unsure"]["accuracy"] + 0.15


def test_a_mistyped_gold_tag_is_refused(bench):
    bench.put("fix.txt", "The/DET dough/NOUN rose/VERB ./PUNC")
    with pytest.raises(CorpusdbError, match='the gold tag "PUNC"'):
        bench.train("auto", "c", gold="c")


def test_a_model_can_be_sent_to_another_process(trained):
    model = trained.model()
    assert pickle.loads(pickle.dumps(model)).tag("Cats nap.") == model.tag("Cats nap.")


def test_a_word_after_a_speakers_dash_is_initial():
    text = Sentences.of_lists([["—", "Tell", "me", "now"], ["we", "met", "—", "Ann", "too"]])
    assert [casing.PLACE_NAMES[place] for place in casing.places(text)[[1, 7]]] == ["sentence-initial", "mid-sentence"]
