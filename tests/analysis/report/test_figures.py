"""The report's figures on a random corpus, against slow references."""

from collections import Counter
from itertools import pairwise

import pytest

from corpusdb.analysis.report.facts import gather
from corpusdb.analysis.report.page import page
from corpusdb.analysis.report.vocabulary import gather_vocabulary
from corpusdb.analysis.search.scope import Scope
from corpusdb.tagging.models import tagger_of
from corpusdb.text.sentences import Sentences

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def facts(drawn):
    tagged = drawn._tagged("main", "auto")
    return gather(tagged, gold=None, map_name=None, by="genre", threads=drawn._threads, reporter=drawn._reporter)


def commonest(items):
    return sorted(Counter(items).items(), key=lambda pair: (-pair[1], pair[0]))[:12]


def test_the_size_of_the_corpus(facts, drawn_tokens):
    documents = len({token.doc_id for token in drawn_tokens})
    sentences = len({token[:2] for token in drawn_tokens})
    sizes = f"{documents} documents in English, from 6 files: {sentences} sentences and {len(drawn_tokens):,} tokens"
    assert sizes in page(facts)


def test_the_tokens_by_tag(facts, drawn_tokens):
    assert facts.tag_counts == Counter(token.tag for token in drawn_tokens)


def test_the_tokens_by_ambiguity_class(facts, drawn, drawn_tokens):
    tagger = tagger_of(drawn.path, facts.tagged.model)
    candidates = tagger.candidates(Sentences.of_lists([[token.form for token in drawn_tokens]]))
    classes = [candidates.classes[number] for number in candidates.ids]
    assert facts.class_counts == Counter(" ".join(tags) for tags in classes if len(tags) > 1)


def test_the_commonest_lemmas(facts, drawn_tokens):
    nouns = [token.lemma for token in drawn_tokens if token.tag == "NOUN"]
    assert facts.vocabulary.commonest["nouns"] == commonest(nouns)


def test_with_no_lemmas_the_spellings_of_a_word_count_together(facts, drawn, drawn_tokens, monkeypatch):
    monkeypatch.setattr(Scope, "why_missing", lambda _, attribute: "none" if attribute == "lemma" else None)
    vocabulary = gather_vocabulary(facts.tagged, None, drawn._threads)
    assert vocabulary.commonest["nouns"] == commonest(token.word for token in drawn_tokens if token.tag == "NOUN")


def test_the_commonest_phrases(facts, drawn_tokens):
    pairs = [(first, second) for first, second in pairwise(drawn_tokens) if second.position > 1]
    phrases = [f"{one.spelling} {two.spelling}" for one, two in pairs if (one.tag, two.tag) == ("ADJ", "NOUN")]
    assert facts.vocabulary.phrases["adjective + noun"] == [entry for entry in commonest(phrases) if entry[1] > 1]


def test_the_keywords_of_several_documents_go_by_dispersion(facts, drawn):
    rows = drawn.keywords(where="genre = 'x'", by="lemma", sort="text_dispersion", min_count=2, limit=None)
    words = [word for word, dispersion in rows.select("keyword", "text_dispersion").rows() if dispersion > 0]
    assert facts.vocabulary.keywords["x"] == [word for word in words if word.isalpha()][:12]


def test_a_rules_tokens_are_those_of_the_corpus_and_not_its_support(facts, drawn):
    counted = dict(drawn.rows("select rule, tokens from top_rules()"))
    assert len(facts.rules) > 5
    assert [rule.tokens for rule in facts.rules] == [counted[rule.number] for rule in facts.rules]
