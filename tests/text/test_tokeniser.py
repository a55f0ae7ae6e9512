import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.tokenising import scores
from corpusdb.languages.pack import Pack
from corpusdb.text.boundaries import MAX_SENTENCE_TOKENS
from corpusdb.text.tokeniser import Tokeniser
from corpusdb.text.words import MAX_TOKEN_CHARS, SPACES


def tokenise(*texts, lang="en", **options):
    table, before = Tokeniser(Pack(lang).tokeniser, **options)(pa.array(texts, pa.string()), np.arange(len(texts)))
    return table.to_pylist(), before.to_pylist()


def shown(text, **options):
    return " ".join("| " * (t["position"] == 1) + t["form"] for t in tokenise(text, **options)[0])[2:]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ann's dog won't sit.", "Ann 's dog wo n't sit ."),
        ("Ann’s dog won’t sit.", "Ann ’s dog wo n’t sit ."),
        ("''Hi,'' she said \"no\"", "'' Hi , '' she said \" no \""),
        ("\ufeff Dogs bark.", "Dogs bark ."),
        ("One\ntwo\tthree", "One two three"),
        ("One\u00a0two\r\nthree", "One two three"),
        ("A line that is\nwrapped. Next one.", "A line that is wrapped . | Next one ."),
        ("A heading\n\nText here", "A heading | Text here"),
        ("Mr. Lee paid $3.50, i.e. 5%. He left.", "Mr. Lee paid $ 3.50 , i.e. 5 % . | He left ."),
        ("See https://a.example/x?y=1, or a.b@c.example.", "See https://a.example/x?y=1 , or a.b@c.example ."),
        ("a well-known e-mail :) cannot", "a well - known e-mail :) can not"),
        ("cafe\u0301 👩‍👩‍👧 हिन्दी 🇪🇸🇵🇹", "cafe\u0301 👩‍👩‍👧 हिन्दी 🇪🇸 🇵🇹"),
        ('"Stop!" she said. "Why?"', '" Stop ! " she said . | " Why ? "'),
        ("in the U.S. The end", "in the U.S. | The end"),
    ],
)
def test_tokens_and_sentences_follow_ud_english(text, expected):
    assert shown(text) == expected


def test_a_sentence_a_line_on_request():
    assert shown("one two. Three\nfour", by_line=True) == "one two . Three | four"


def test_a_long_document_hits_no_limit():
    assert tokenise("Cats nap. " * 110_000)[0][-1]["sentence"] == 110_000


def test_a_long_url_is_one_token():
    assert len(tokenise("http://a.example/?q=" + "★" * 15_000)[0]) == 1


def test_overlong_tokens_and_sentences_are_split():
    assert [len(t["form"]) for t in tokenise("a" * (MAX_TOKEN_CHARS + 5))[0]] == [MAX_TOKEN_CHARS, 5]
    last = tokenise("word " * (MAX_SENTENCE_TOKENS + 5))[0][-1]
    assert (last["sentence"], last["position"]) == (2, 5)


PIECES = st.sampled_from(
    [*SPACES, *".,'’-\"@/:\0", "n't", "Mr.", "http://", "can", "not", "1", "İ", "\u0301", "\u200d"]
)
TEXTS = st.lists(PIECES | st.text(max_size=5), max_size=40).map("".join)


@given(st.lists(TEXTS, min_size=1, max_size=25), st.sampled_from(["en", "xx"]))
def test_any_text_is_rebuilt_exactly_from_its_tokens(texts, lang):
    tokens, before = tokenise(*texts, lang=lang)
    for number, text in enumerate(texts):
        own = [t for t in tokens if t["doc_id"] == number]
        assert before[number] + "".join(t["form"] + t["space_after"] for t in own) == text
        assert all(t["form"] and text.startswith(t["form"], t["start"]) for t in own)
        assert not any(set(t["form"]) & set(SPACES) or t["space_after"].strip(SPACES) for t in own)


@given(TEXTS, TEXTS)
def test_a_text_is_cut_the_same_alone_and_among_others(text, other):
    assert [t for t in tokenise(text, other)[0] if t["doc_id"] == 0] == tokenise(text)[0]


def test_f1_on_raw_ewt(data):
    tokens, sentences = scores(data / "en/ewt-dev.conllu.gz", "en")
    assert tokens > 98.5 and sentences > 85
