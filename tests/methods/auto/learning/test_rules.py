import re

import pytest


@pytest.fixture(scope="module")
def descriptions(tagged):
    return tagged.column("select description from rules")


def test_each_rule_comes_once(descriptions):
    assert len(set(descriptions)) == len(descriptions)


def test_rules_are_in_plain_words(descriptions):
    assert not [text for text in descriptions if re.search(r"\b(NN|VBZ|JJ|PS|<\w+>)\b", text)]


def test_a_rule_about_a_class_is_not_repeated_for_its_commonest_word(descriptions):
    assert 'after "the" or "every", a word is likelier NOUN than VERB' in descriptions
    assert not [text for text in descriptions if text.startswith('after "the", a word is likelier NOUN')]


@pytest.mark.slow
def test_the_top_rules_have_real_examples(tagged):
    for rule, tokens in tagged.rows("select rule, tokens from top_rules() limit 10"):
        assert tokens > 0
        assert len(tagged.rows(f"from rule_examples({rule})")) == min(tokens, 20)


def test_a_rules_tokens_are_those_that_a_search_finds(tagged):
    [(rule, tag)] = tagged.rows("select rule, tag from rules where context = 'after \"of\", a word'")
    found = tagged.count(f'"of"%c [tag="{tag}"]')
    assert tagged.column(f"select tokens from top_rules() where rule = {rule}") == [found]
