import re

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.tokenising import scores
from corpusdb.languages.pack import Pack
from corpusdb.text.chunks import MAX_TOKEN_CHARS
from corpusdb.text.sentences import MAX_SENTENCE_TOKENS
from corpusdb.text.spelling import INVISIBLE, SPACES, normalise
from corpusdb.text.terminal import SEPARATORS, TERMINAL_CODE
from tests.text.helpers import shown, tokenise, tokens_of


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
    assert tokens_of("Cats nap. " * 110_000)[-1]["sentence"] == 110_000


def test_a_long_url_is_one_token():
    assert len(tokens_of("http://a.example/?q=" + "★" * 15_000)) == 1


def test_overlong_tokens_and_sentences_are_split():
    assert [len(t["form"]) for t in tokens_of("a" * (MAX_TOKEN_CHARS + 5))] == [MAX_TOKEN_CHARS, 5]
    last = tokens_of("word " * (MAX_SENTENCE_TOKENS + 5))[-1]
    assert last["sentence"] == 2
    assert last["position"] == 5


ODDITIES = ["-\n", "\xad", "\u200e", "&amp;", "&#39;", "&nbsp;", "<br />", "<a", "[", "]", "\n1. ", "\n* ", "re"]
ODDITIES += ["\x1b", "\x1b[1;31m", "\x1b]0;a b\x07", "\x1b(B", "\x7f"]
PIECES = st.sampled_from(
    [*SPACES, *".,'’-\"@/:\0", "n't", "Mr.", "http://", "can", "not", "1", "İ", "\u0301", "\u200d", *ODDITIES]
)
TEXTS = st.lists(PIECES | st.text(max_size=5), max_size=40).map("".join)


@pytest.mark.parametrize(
    ("lang", "text", "expected"),
    [
        ("en", "Lee et al. found it. See Sec. 2 below.", "Lee et al. found it . | See Sec. 2 below ."),
        ("en", "See fig. 3 and Eq. 4, ibid. too.", "See fig . 3 and Eq. 4 , ibid. too ."),
        ("de", "Das ist u. a. teuer, d. h. zu teuer.", "Das ist u. a. teuer , d. h. zu teuer ."),
        ("es", "Vino D.ª Ana al n.º 4.", "Vino D.ª Ana al n.º 4 ."),
        ("pt", "Mora no 2.º andar da 3.ª rua.", "Mora no 2.º andar da 3.ª rua ."),
        ("pl", "W 1990 r. ks. Jan był tu. To wiemy.", "W 1990 r . ks . Jan był tu . | To wiemy ."),
        ("en", '"Is it late?" Mary asked.', '" Is it late ? " Mary asked .'),
        ("en", '"Go!" I said. "Why?" He left.', '" Go ! " I said . | " Why ? " | He left .'),
        ("en", "Well . . . that was odd.", "Well . . . that was odd ."),
        ("fr", "Eh bien . . . tant pis.", "Eh bien . . . tant pis ."),
        ("en", "Steps:\n1. Open the box\n2. Remove the lid", "Steps : | 1. Open the box | 2. Remove the lid"),
        ("en", "Steps:\n* Open it\n* Shut it\nThen go.", "Steps : | * Open it | * Shut it | Then go ."),
        ("it", "Passi\n- apri\n- chiudi", "Passi | - apri | - chiudi"),
        ("en", "Steps:\na) open\nb) shut", "Steps : | a ) open | b ) shut"),
        ("en", "Results\nThe first trial went well enough.", "Results | The first trial went well enough ."),
        ("en", "They all went on to visit\nParis - and then on to see\n- of all places - Rome.", None),
        ("en", "It fell.[2] We left.", "It fell . [ 2 ] | We left ."),
        ("en", "It fell.[2][13] We left.² Why?", "It fell . [ 2 ] [ 13 ] | We left . ² | Why ?"),
        ("en", "It fell.[citation needed] We left.", "It fell . [ citation needed ] | We left ."),
        ("en", "\u200eThe cat \u200f is with\u00adout it\u2060.", "\u200eThe cat is with\u00adout it\u2060 ."),
        ("en", "They re-\njected the pro- \r\n  posal.", "They re-\njected the pro- \r\n  posal ."),
        ("de", "Ein-\nund Aus-\ngänge", "Ein - und Aus-\ngänge"),
        ("en", "Tea &amp; cake aren&#39;t free.<br />Sad.", "Tea &amp; cake are n&#39;t free . <br /> | Sad ."),
        ("en", '&quot;Hi&quot;&nbsp;<a href="a b">x</a>', '&quot; Hi &quot;&nbsp; <a href="a b"> x </a>'),
        ("en", "a <b and c> d", "a < b and c > d"),
        ("en", "US$40 for C++, HK$5 for C#.", "US$ 40 for C++ , HK$ 5 for C# ."),
        ("de", "Lehrer:innen, Schüler*innen, Autor_in", "Lehrer:innen , Schüler*innen , Autor_in"),
        ("pt", "Ela deu-me o livro. Quer vendê-lo.", "Ela deu -me o livro . | Quer vendê -lo ."),
        ("fr", "L'homme a-t-il vu qu'aujourd'hui", "L' homme a -t-il vu qu' aujourd'hui"),
        ("it", "Dell'arte di farlo", "Dell' arte di far lo"),
    ],
)
def test_text_as_it_is_found(lang, text, expected):
    assert shown(text, lang=lang) == (expected or " ".join(text.split()).replace(".", " ."))


@given(st.lists(TEXTS, min_size=1, max_size=25), st.sampled_from(["en", "xx"]))
def test_any_text_is_rebuilt_exactly_from_its_tokens(texts, lang):
    tokens, before = tokenise(*texts, lang=lang)
    for number, text in enumerate(texts):
        own = [t for t in tokens if t["doc_id"] == number]
        assert before[number] + "".join(t["form"] + t["space_after"] for t in own) == text
        assert all(t["form"] for t in own)
        assert all(text.startswith(t["form"], t["start"]) for t in own)
        words = pl.Series([t["form"] for t in own if "<" not in t["form"]], dtype=pl.String)
        assert set("".join(normalise(words))).isdisjoint(SEPARATORS)
        blanks = f"({TERMINAL_CODE}|[{SEPARATORS}{INVISIBLE}]|&nbsp;)*"
        assert all(re.fullmatch(blanks, t["space_after"]) for t in own)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\x1b[31mThe job\x1b[0m failed.", "The job failed ."),
        ('It said "\x1b[1;32mdone.\x1b[m" \x1b[2KWe left\x1b(B\x1b[m.', 'It said " done . " | We left .'),
        ("See \x1b]8;;http://a.org/b c\x1b\\the log\x1b]8;;\x07 now", "See the log now"),
        ("The\0\0\0job\x07 ran\x7f\x01.", "The job ran ."),
        ("A lone \x1bescape, a cut one \x1b[3", "A lone escape , a cut one [ 3"),
        ("\x1b[0m\0", ""),
    ],
)
def test_control_characters_and_terminal_codes_are_no_tokens(text, expected):
    assert shown(text) == expected


def test_a_terminal_code_inside_a_list_number_is_kept():
    tokens = tokens_of("\n1\x1b[0m. Open it")
    assert "".join(token["form"] + token["space_after"] for token in tokens) == "1\x1b[0m. Open it"


@given(TEXTS, TEXTS)
def test_a_text_is_split_the_same_alone_and_among_others(text, other):
    assert [t for t in tokens_of(text, other) if t["doc_id"] == 0] == tokens_of(text)


def test_f1_on_raw_ewt(data):
    tokens, sentences = scores(data / "en/ewt-dev.conllu.gz", Pack("en").tokeniser)
    assert tokens > 98.5
    assert sentences > 85
