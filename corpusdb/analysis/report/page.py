"""The report: one HTML page that loads nothing and runs nothing. Every string from the corpus is escaped."""

import colorsys
from html import escape
from typing import Any

import numpy as np
import polars as pl

from corpusdb.analysis.report import charts
from corpusdb.analysis.report.facts import Facts, Line
from corpusdb.analysis.report.vocabulary import Counts, Vocabulary
from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.languages.tagsets import TagMap
from corpusdb.languages.upos import MEANINGS

_ABOUT_RULES = (
    "Its strongest rules, each with the tokens behind it and examples from the corpus. A model may weigh several rules "
    "for one token."
)
MAX_BARS, MAX_CLASSES, MAX_CONFUSED = 30, 17, 20
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: white;
  max-width: 1120px; margin: 2em auto; padding: 0 1em }
h1 { margin-bottom: 0 } h2 { font-size: 1.15em; margin: 1.4em 0 0 } p { color: #55606e; margin: .2em 0 .7em }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 480px), 1fr)); gap: 0 2em }
.wide { grid-column: 1 / -1 } svg { max-width: 100%; height: auto }
table { border-collapse: collapse; width: 100% } .number { text-align: right }
td, th { border-bottom: 1px solid #e2e6ec; padding: .35em .6em; text-align: left;
  vertical-align: top; overflow-wrap: anywhere }
.number { white-space: nowrap } .sentence { margin: .6em 0 }
.token { display: inline-block; text-align: center; margin: 1px; padding: 1px 5px; border-radius: 4px;
  overflow-wrap: anywhere }
.lists { display: grid; grid-template-columns: repeat(auto-fit, minmax(170px, 1fr)); gap: 0 2em; align-items: start }
.bar { display: inline-block; height: .7em; margin-right: .5em } .token { white-space: nowrap }
.token small { display: block; font-size: 10px } mark { padding: 0 3px; border-radius: 3px }
"""


def page(facts: Facts) -> str:
    colours = {tag: _colour(number) for number, tag in enumerate(dict.fromkeys([*dict(facts.tags), *facts.model.tags]))}
    sentences = "".join(_sentence(line, colours) for line in facts.sentences)
    sections = [
        _section(
            "What tagging looks like", "Some sentences of the corpus, with each token's tag.", sentences, wide=True
        ),
        _section("The tags", "What each means, and its share of the tokens.", _legend(facts, colours), wide=True),
        *_words(facts.words),
        _section("What the model learned", _ABOUT_RULES, _rules(facts, colours), wide=True),
        *_doubts(facts, colours),
    ]
    if facts.scores and facts.confusion is not None:
        sections += _accuracy(facts.scores, facts.confusion)
    title, about = escape(f"The corpus “{facts.corpus_name}”"), _about(facts)
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><meta name="viewport" '
        'content="width=device-width">'
        f"<title>{title}</title><style>{_STYLE}</style></head>\n<body><h1>{title}</h1><p>{escape(about)}</p>\n"
        f"<main>{''.join(sections)}</main></body></html>\n"
    )


def _about(facts: Facts) -> str:
    corpus, model = facts.corpus, facts.model
    language = f" in {Pack(corpus.lang).about.name}" if corpus.lang in built_in_codes() else ""
    labels = (
        "with some sentences that were labelled beforehand" if model.options.get("gold") else "with no labelled text"
    )
    return (
        f"{corpus.documents:,} documents{language}, from {len(corpus.sources):,} files: {corpus.sentences:,} sentences "
        f"and {corpus.tokens:,} tokens, which are words and punctuation marks. corpusdb has given each token a tag, "
        f"its part of speech, with the model “{facts.model_name}” (method {model.method}, version {model.version}). "
        f"That model learned from {model.tokens:,} tokens, {labels}."
    )


def _table(headings: list[str], rows: list[list[str]]) -> str:
    """Cells are HTML. A heading that starts with # stands over numbers."""
    kinds = [' class="number"' * heading.startswith("#") for heading in headings]
    head = "".join(f"<th{kind}>{escape(text.lstrip('#'))}</th>" for kind, text in zip(kinds, headings, strict=True))
    body = ("".join(f"<td{kind}>{cell}</td>" for kind, cell in zip(kinds, row, strict=True)) for row in rows)
    return f"<table><tr>{head}</tr>{''.join(f'<tr>{row}</tr>' for row in body)}</table>"


def _legend(facts: Facts, colours: dict[str, str]) -> str:
    coarse, most, rows = TagMap.load("upos").one, facts.tags[0][1], []
    for tag, n in facts.tags[:MAX_BARS]:
        bar = f'<span class="bar" style="width:{120 * n // most}px;background:{colours[tag]}"></span>'
        rows.append(
            [
                f'<span class="token" style="background:{colours[tag]}">{escape(tag)}</span>',
                MEANINGS.get(coarse(tag), "a class of words like these"),
                f"{bar}{n / facts.corpus.tokens:.1%}",
                escape("\u2003".join(facts.words.examples.get(tag, []))),
            ]
        )
    return _table(["tag", "meaning", "share", "commonest"], rows)


def _lists(lists: dict[str, Counts]) -> str:
    tables = (_table([name, "#"], [[escape(w), f"{n:,}"] for w, n in rows]) for name, rows in lists.items() if rows)
    return f'<div class="lists">{"".join(tables)}</div>'


def _words(words: Vocabulary) -> list[str]:
    lemmas = "A lemma is a word's dictionary form, so that “saw” and “sees” count as “see”." * (words.by == "lemma")
    sections = []
    if any(words.commonest.values()):
        sections.append(_section(f"The commonest {words.by}s", lemmas, _lists(words.commonest), wide=True))
    if any(words.phrases.values()):
        sections.append(
            _section("Collocations", "The pairs of words that recur most.", _lists(words.phrases), wide=True)
        )
    if words.keywords:
        rows = [[escape(value), escape(", ".join(keywords))] for value, keywords in words.keywords.items()]
        note = "What marks each part out: the words that it uses far more than the rest do, by log-likelihood."
        sections.append(
            _section(
                f"Keywords by {escape(str(words.column))}",
                note,
                _table([str(words.column), "keywords"], rows),
                wide=True,
            )
        )
    return sections


def _doubts(facts: Facts, colours: dict[str, str]) -> list[str]:
    total, sections = facts.corpus.tokens, []
    if facts.unsure:
        rows = [[escape(word), f"{percent}%", _example(line, colours)] for word, percent, line in facts.unsure]
        note = f"It is under 90% sure of {facts.unsure_share:.1%} of a sample of tokens. Errors gather there."
        sections.append(
            _section("Where the model is unsure", note, _table(["word", "#sure", "example"], rows), wide=True)
        )
    note = f"{sum(n for _, n in facts.classes) / total:.1%} of the tokens could take several tags. The commonest sets:"
    classes = [(name, n / total) for name, n in facts.classes[:MAX_CLASSES]]
    return [
        *sections,
        _section("Words with several tags", note, charts.bars("ambiguity classes", classes)),
        _section(
            "How training went", "A curve that levels off has settled.", charts.curve("learning curve", *facts.curve)
        ),
    ]


def _colour(number: int) -> str:
    """Hues a golden angle apart, light enough to write on."""
    return "#" + "".join(
        f"{round(255 * part):02x}"
        for part in colorsys.hls_to_rgb((0.58 + 0.382 * number) % 1, 0.8 - 0.07 * (number // 8 % 2), 0.6)
    )


def _section(heading: str, note: str, body: str, wide: bool = False) -> str:
    return f'<section class="{"wide" * wide}"><h2>{heading}</h2><p>{escape(note)}</p>{body}</section>\n'


def _sentence(line: Line, colours: dict[str, str]) -> str:
    tokens = (
        f'<span class="token" style="background:{colours[tag]}">{escape(form)}<small>{escape(tag)}</small></span>'
        for form, tag in line.tokens
    )
    return f'<div class="sentence">{" ".join(tokens)}</div>'


def _example(line: Line, colours: dict[str, str]) -> str:
    words, tag = [escape(form) for form, _ in line.tokens], line.tokens[line.marked][1]
    words[line.marked] = (
        f'<mark style="background:{colours[tag]}">{words[line.marked]}<small>/{escape(tag)}</small></mark>'
    )
    return " ".join(words)


def _rules(facts: Facts, colours: dict[str, str]) -> str:
    rows = [
        [str(number), escape(description), f"{tokens:,}", "<br>".join(_example(line, colours) for line in examples)]
        for number, description, tokens, examples in facts.rules
    ]
    return _table(["#rule", "what it says", "#tokens", "examples"], rows)


def _accuracy(scores: dict[str, Any], confusion: pl.DataFrame) -> list[str]:
    recalls = [(tag, row["recall"]) for tag, row in scores["per_tag"].items() if row["tokens"]][:MAX_BARS]
    tags = list(scores["per_tag"])[:MAX_CONFUSED]
    counts = np.zeros((len(tags), len(tags)), np.int64)
    for gold, tag, n in confusion.filter(pl.col("gold").is_in(tags), pl.col("tag").is_in(tags)).iter_rows():
        counts[tags.index(gold), tags.index(tag)] = n
    note = (
        f"{scores['accuracy']:.2%} of {scores['tokens']:,} tokens match the gold {scores['gold']} "
        f"tags{', mapped many-to-one' * scores['induced']}."
    )
    return [
        _section("Accuracy by tag", note, charts.bars("accuracy by tag", recalls)),
        _section(
            "Confusion matrix",
            "Tokens by gold tag and chosen tag, for the commonest tags.",
            charts.matrix("confusion matrix", tags, counts),
            wide=True,
        ),
    ]
