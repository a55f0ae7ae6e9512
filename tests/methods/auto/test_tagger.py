import pickle
import re

import numpy as np

from corpusdb.text.sentences import Sentences
from tests.methods.auto.conftest import tags_in


def test_words_that_training_never_saw_are_tagged_by_ending_and_context(ready):
    summary = ready.run(ready.file("a.txt", "The glorpous wugs blicked Zorbia snarkily."), corpus="new")
    assert summary["trained"] is False
    assert tags_in(ready, "new") == ["DET", "ADJ", "NOUN", "VERB", "PROPN", "ADV", "PUNCT"]


def test_a_sentences_tags_depend_on_it_alone_and_not_on_how_it_is_composed(tagger):
    sentences = [["Go", "home"], ["now", "."], ["a", "café", "opens"], ["a", "cafe\u0301", "opens"], ["x"]]
    together = tagger.tag(Sentences.of_lists(sentences))
    alone = [tagger.tag(Sentences.of_lists([sentence])) for sentence in sentences]
    assert together.tags.tolist() == [tag for one in alone for tag in one.tags]
    assert together.confidence.tolist() == [percent for one in alone for percent in one.confidence]
    assert alone[2].confidence.tolist() == alone[3].confidence.tolist()


def test_the_integer_kernel_follows_the_floating_point_model(tagger, example_text):
    scores = tagger.exact_scores(example_text)
    tagging = tagger.tag(example_text)
    behind_best = scores.max(1, keepdims=True) - scores
    assert behind_best[np.arange(len(example_text)), tagging.tags].max() < 8 / 64
    exact_confidence = 100 / np.exp(-behind_best).sum(1)
    assert np.abs(exact_confidence - tagging.confidence).max() < 3


def test_a_new_words_candidates_are_those_of_its_ending(tagger):
    candidates = tagger.candidates(Sentences.of_lists([["the", "snarkily"]]))
    of_article, of_new_word = [candidates.classes[index] for index in candidates.ids]
    assert candidates.known.tolist() == [True, False]
    assert of_article == ["DET"]
    assert "ADV" in of_new_word


def test_a_model_can_be_sent_to_another_process(trained):
    model = trained.model()
    assert pickle.loads(pickle.dumps(model)).tag("Cats nap.") == model.tag("Cats nap.")


def test_a_lemma_follows_from_the_form_and_its_tag(trained):
    text = "She saw the saw. The men left, and weren’t blorping in the buildings of Paris."
    lemmas = trained.model().annotate(text)["lemma"]
    assert " ".join(lemmas) == "she see the saw . the man leave , and be not blorp in the building of Paris ."


def test_lemmas_reach_the_counts_and_the_exports(tagged):
    from_counts = tagged.rows("select lemma, sum(n) from word_counts group by all order by all")
    assert from_counts == tagged.rows("select lemma, count(*) from tagged group by all order by all")
    written_by_format = {
        "conllu": b"\twere\tbe\tAUX",
        "vertical": b"were\tAUX\tbe\n",
        "jsonl": b'"form":"were","tag":"AUX","lemma":"be"',
        "apertium": b"^were/be<AUX>$",
    }
    for format, written in written_by_format.items():
        assert written in tagged.exported("main", "auto", format)


def test_doubtful_sentences_have_more_doubt_than_random_ones(tagged):
    def confidence(*flags):
        sample = tagged.cli("sample", "main", "--sentences", 10, *flags).stdout
        names = tuple(re.findall(r"sent_id = (.*)", sample))
        return tagged.column(f"select avg(confidence) from tagged where doc_id || '-' || sentence in {names}")

    assert confidence("--doubtful") < confidence()
