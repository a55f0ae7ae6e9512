"""The examples in the docstrings of the rules, each with a case near it where the rule must not apply."""

import pytest

from tests.text.helpers import shown, tokens_of


def check(marked, lang):
    """The text has | where a sentence should end, and nowhere else."""
    sentences = {}
    for token in tokens_of(marked.replace("| ", ""), lang=lang):
        sentences.setdefault(token["sentence"], []).append(token["form"] + token["space_after"])
    assert "| ".join("".join(tokens) for tokens in sentences.values()) == marked


@pytest.mark.parametrize(
    ("lang", "marked"),
    [
        ("en", "It works! :) | Try it."),
        ("en", "We waited... | Nobody came."),
        ("en", "We waited... and waited."),
        ("en", "... Nobody came."),
        ("en", "It is in the U.S. | The rest is not."),
        ("en", "It is in the U.S. Army now."),
        ("en", '"Stop!" she said.'),
        ("en", '"Is it late?" Mary asked.'),
        ("en", '"Go!" I said.'),
        ("en", '"Go!" | He left.'),
        ("en", "— Is it late? — she asked."),
        ("en", "— Is it late? | — No."),
        ("en", "We use Yahoo!mail here."),
        ("en", "See fig. 3 below."),
        ("en", "We ate a pear. | 3 were left."),
        ("en", "1.Introduction"),
        ("en", "It was 1. | Others came."),
        ("pl", "Był tu ks. Jan."),
        ("pl", "Był tu ks. | To wiemy."),
        ("en", "Well . . . that was odd."),
        ("en", "It fell.[citation needed] | We left."),
        ("en", "It fell.| [a b c d e f g h i j k l m n] we left."),
        ("fr", "« Viens ! » | Il part."),
    ],
)
def test_ends_at_marks(lang, marked):
    check(marked, lang)


@pytest.mark.parametrize(
    ("lang", "marked"),
    [
        ("en", "Thanks for the call | The papers are ready."),
        ("en", "We take vitamin A in milk."),
        ("en", "We read Gone With the Wind."),
        ("en", "We saw Death In the Afternoon."),
        ("de", "Er sagte: | „Komm her.“"),
        ("en", "He said: “Come here.”"),
        ("en", "Write to ann@example.org | Phone calls cost more."),
        ("en", "At ann@example.org I read it all."),
        ("en", "Ann Lee | 01/31/2001 10:30 AM | Dear Bob"),
        ("en", "It came on 01/31/2001 10:30 as we hoped."),
        ("en", "Best regards, | Ann Lee"),
        ("en", "In some regards, it is good."),
    ],
)
def test_ends_with_no_mark(lang, marked):
    check(marked, lang)


@pytest.mark.parametrize(
    "marked",
    [
        "Steps:\n| * Open it\n| * Shut it\n| Then go.",
        "Results\n| The first trial went well enough.",
        "Results\n| Trials went well enough in the first year.",
        "Results of\nTrials went well enough in the first year.",
        "They all went on to visit\nParis and then Rome.",
    ],
)
def test_ends_at_line_breaks(marked):
    check(marked, "en")


def test_lines_are_still_found_after_a_lists_numbers_have_taken_their_stops():
    text = "Steps:\n1. Open it\n2. Shut it\n3. Go\nNobody will mind it at all."
    assert shown(text) == "Steps : | 1. Open it | 2. Shut it | 3. Go | Nobody will mind it at all ."
