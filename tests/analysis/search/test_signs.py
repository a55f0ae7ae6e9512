"""Finding the signs that have a meaning in a query."""

import pytest

from corpusdb import CorpusdbError

FORMS = ['"', "the", "cat", 'the"cat', "?", "*", "**", "(", "\\", "n't", "'", "ﬁrst", "R&amp;D", '12"']


@pytest.fixture(scope="module")
def signs(new_bench):
    bench = new_bench()
    rows = [f"{number}\t{form}" + "\t_" * 8 + "\n" for number, form in enumerate(FORMS, 1)]
    bench.put("a.conllu", "".join(rows), lang="en")
    return bench


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ('""""', ['"']),
        (r'"\""', ['"']),
        ('"""" "the"', ['" the']),
        ('"12"""', ['12"']),
        ('[word="the""cat"]', ['the"cat']),
        ('"the""cat"', ["the cat"]),
        ('"the""CAT"%c+', ["the cat"]),
        ("'n''t'", ["n't"]),
        ("''''", ["'"]),
        ('"ﬁrst"', ["ﬁrst"]),
        ('"nʼt"', ["n't"]),
        (r"\?", ["?"]),
        (r"\*", ["*"]),
        (r"\**", ["*", "**"]),
        (r"\" the", ['" the']),
        (r"\"the", ['" the']),
        (r"*\"cat", ['the"cat']),
        (r"\( \\", ["( \\"]),
        (r"ca\?", []),
        ("ﬁr*", ["ﬁrst"]),
        ("R&amp;*", ["R&amp;D"]),
    ],
)
def test_a_sign_can_be_meant_as_it_is(signs, query, found):
    assert signs.search(query)["match"].to_list() == found


@pytest.mark.parametrize(
    ("query", "words"),
    [('"', r'write \\"'), ('"[:alpha:]+"', r"Write \[\[:alpha:\]\]"), ('"[[:letter:]]"', "Choose from: alnum")],
)
def test_a_sign_that_would_be_misread_is_an_error(signs, query, words):
    with pytest.raises(CorpusdbError, match=words):
        signs.count(query)
