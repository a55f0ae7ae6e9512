import polars as pl
import pytest

from corpusdb.analysis.search.regexes import matching_values
from corpusdb.analysis.search.syntax import Atom
from corpusdb.text.spelling import normalise


def matches(pattern, form, flags=""):
    return matching_values(Atom("word", pattern, flags), normalise(pl.Series([form]))).item()


@pytest.mark.parametrize(
    ("pattern", "form", "other"),
    [
        ("[[:upper:]].*le", "Émile", "émile"),
        ("[[:alpha:]]+", "élan", "é1an"),
        ("[[:lower:]]+", "жук", "Жук"),
        ("[[:alnum:]]+", "ł٣", "ł-"),
        ("[[:digit:]]", "٣", "½"),
        ("[[:punct:]]+", "«…$»", "€"),
        ("a[[:space:]][[:blank:]]b", "a\u2009\u00a0b", "a__b"),
        ("[[:graph:]][[:print:]][[:word:]]", "€\u00a0é", "€\u00a0-"),
        ("[[:^alpha:]]", "1", "é"),
        ("[^[:upper:][:digit:]]", "é", "É"),
        ("[[:xdigit:][:cntrl:]-]+", "F-\x01a", "g"),
        ("[[:ascii:]]", "e", "é"),
    ],
)
def test_posix_classes_are_those_of_unicode(pattern, form, other):
    assert matches(pattern, form)
    assert not matches(pattern, other)


@pytest.mark.parametrize(
    "written", ["ﬁrst", "oﬄine", "nʼt", "n’t", "n&#39;t", "R&amp;D", "a&#42;", "co\u00adop", "cafe\u0301", "re-\nject"]
)
@pytest.mark.parametrize("template", ["{}", "(x|{})"])
def test_a_pattern_is_spelled_as_the_corpus_is(written, template):
    assert matches(template.format(written), written)


@pytest.mark.parametrize(
    ("pattern", "form", "other"),
    [
        ("ﬁ?n", "n", "fn"),
        ("[ﬁﬂ]at", "flat", "fat"),
        ("n[’x]t", "n't", "nt"),
        ("n[^ʼ]t", "not", "n't"),
        (r"n\’t", "n't", "nt"),
        (r"n\x{2019}t", "n’t", "nt"),
        ("a&#46;+", "a..", "abb"),
        ("\u200e|x", "\u200e", "y"),
        (r"\<[\>]", "<>", "a"),
        (r"[]a\]-]+", "]-a", "b"),
        (r"\p{Greek}[\pN\d-]", "α1", "a1"),
    ],
)
def test_respelling_keeps_a_patterns_structure(pattern, form, other):
    assert matches(pattern, form)
    assert not matches(pattern, other)


@pytest.mark.parametrize(
    ("pattern", "form"),
    [
        ("Lodz", "Łódź"),
        ("Łódź", "Lodz"),
        ("oeuvre", "œuvre"),
        ("œuvres?", "oeuvre"),
        ("Oeuvre", "Œuvre"),
        ("OEUVRE", "ŒUVRE"),
        (".uvre", "œuvre"),
        ("Soren", "Søren"),
        ("Dorde", "Đorđe"),
        ("encyclopaedia", "encyclopædia"),
        ("strasse", "straße"),
        ("thad", "það"),
        ("kirmizi", "kırmızı"),
        ("hobz", "ħobż"),
        ("[øæ]l", "ol"),
        ("[ú-ā]+", "ua"),
        ("елка", "ёлка"),
    ],
)
def test_the_flag_d_ignores_strokes_and_ligatures_too(pattern, form):
    assert matches(pattern, form, "d")


@pytest.mark.parametrize(("pattern", "form"), [("lodz", "Łódź"), ("[^é]", "e"), ("[à-ÿ]", "b"), ("..", "가")])
def test_the_flag_d_ignores_nothing_else(pattern, form):
    assert not matches(pattern, form, "d")
