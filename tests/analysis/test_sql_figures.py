"""The figures of the SQL analyses, against slow references."""

import html.entities
import math
import re
from collections import Counter
from itertools import pairwise

import polars as pl
import pytest

from corpusdb.text import spelling

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def connection(drawn):
    return drawn.connect()


def test_frequencies(connection, drawn_tokens):
    counts = Counter((token.word, token.tag) for token in drawn_tokens)
    expected = [(*key, n, round(1e6 * n / len(drawn_tokens), 2)) for key, n in counts.items()]
    assert sorted(connection.sql("select word, tag, n, per_million from frequencies()").fetchall()) == sorted(expected)


def test_tag_distribution(connection, drawn_tokens):
    sizes = Counter(token.genre for token in drawn_tokens)
    counts = Counter((token.genre, token.tag) for token in drawn_tokens)
    shares = {(genre, tag): n / sizes[genre] for (genre, tag), n in counts.items()}
    rows = connection.sql("select value, tag, share from tag_distribution('genre')").fetchall()
    assert {(genre, tag): share for genre, tag, share in rows} == pytest.approx(shares, abs=1e-4)


def test_collocations(connection, drawn_tokens):
    neighbours = [(first, second) for first, second in pairwise(drawn_tokens) if second.position > 1]
    pairs = [(first.word, second.word) for first, second in neighbours if second.tag == "NOUN"]
    firsts = Counter(first for first, _ in pairs)
    seconds = Counter(second for _, second in pairs)
    expected = {
        f"{first} {second}": math.log2(n * len(pairs) / (firsts[first] * seconds[second]))
        for (first, second), n in Counter(pairs).items()
    }
    rows = connection.sql("select phrase, pmi from collocations('* NOUN')").fetchall()
    assert dict(rows) == pytest.approx(expected, abs=1e-3)


def test_a_form_with_a_space_is_one_word_of_a_collocation(ready):
    sentences = [("10 000", "cats"), ("10", "dogs")]
    rest = "\t_" * 8
    ready.run(ready.file("a.conllu", "".join(f"1\t{number}{rest}\n2\t{noun}{rest}\n\n" for number, noun in sentences)))
    assert ready.rows("select phrase, pmi from collocations('* *')") == [("10 000 cats", 1), ("10 dogs", 1)]


@pytest.mark.parametrize(("pattern", "word"), [("first", "first"), ("ﬁrst", "first"), ("cafe\u0301", "café")])
def test_a_pattern_finds_every_spelling_of_a_word(connection, drawn_tokens, pattern, word):
    found = connection.sql(f"select match from matches('{pattern}')").fetchall()
    assert Counter(found) == Counter((token.form,) for token in drawn_tokens if token.word == word)


def test_sql_spells_forms_as_python_does(connection):
    characters = [chr(code) for code in [*range(1, 0x3001), *range(0xFB00, 0xFB07)]]
    characters = [character for character in characters if not re.match(r"[\u0800-\u17ff]", character)]
    names = [name for code, name in html.entities.codepoint2name.items() if code < 256]
    names += "apos lsquo rsquo ldquo rdquo ndash mdash hellip bull euro OElig oelig nonsense #x2019 #XE9".split()
    numbers = [code for code in range(32, 300) if code not in (127, 129, 141, 143, 144, 157)]
    entities = [f"&{name};" for name in names] + [f"&#{number};" for number in numbers]
    forms = [form for part in [*characters, *entities, "&amp;lt;", "-\r\n "] for form in (part, f"e{part}", f"{part}&")]
    rows = connection.sql("select spelling(unnest(?))", params=[forms]).fetchall()
    assert [form for (form,) in rows] == spelling.normalise(pl.Series(forms)).to_list()
