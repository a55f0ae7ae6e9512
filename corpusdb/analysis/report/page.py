"""The report: one HTML page that loads nothing and runs nothing. Every string from the corpus is escaped."""

import colorsys
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from corpusdb.analysis.report import charts
from corpusdb.store.manifest import Corpus, StoredModel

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
.token small { display: block; font-size: 10px } mark { padding: 0 3px; border-radius: 3px }
"""


class Line(NamedTuple):
    tokens: list[tuple[str, str]]
    marked: int


@dataclass
class Facts:
    corpus_name: str
    corpus: Corpus
    model_name: str
    model: StoredModel
    tags: list[tuple[str, int]]  # the commonest first
    classes: list[tuple[str, int]]  # the ambiguous ones, likewise
    curve: tuple[str, str, list[float]] = ("", "", [])
    rules: list[tuple[int, str, int, list[Line]]] = field(default_factory=list)  # number, description, tokens, examples
    sentences: list[Line] = field(default_factory=list)
    scores: dict[str, Any] | None = None
    confusion: pl.DataFrame | None = None


def page(facts: Facts) -> str:
    corpus, total = facts.corpus, facts.corpus.tokens
    colours = {tag: _colour(number) for number, tag in enumerate(dict.fromkeys([*dict(facts.tags), *facts.model.tags]))}
    shares, classes = (
        [(name, n / total) for name, n in counts] for counts in (facts.tags[:MAX_BARS], facts.classes[:MAX_CLASSES])
    )
    ambiguous = sum(n for _, n in facts.classes) / total
    sections = [
        _section(
            "Tag distribution",
            "Each tag's share of the tokens.",
            charts.bars("tag distribution", shares, [colours[tag] for tag, _ in shares]),
        ),
        _section(
            "Ambiguity classes",
            f"{ambiguous:.1%} of the tokens could take several tags. The commonest sets:",
            charts.bars("ambiguity classes", classes),
        ),
        _section(
            "Sample sentences",
            "Drawn from the corpus.",
            "".join(_sentence(line, colours) for line in facts.sentences),
            wide=True,
        ),
        _section(
            "Top rules",
            "The rules that decide most tokens; for auto, its weightiest features and their support.",
            _rules(facts, colours),
            wide=True,
        ),
        _section("Learning curve", "How training went.", charts.curve("learning curve", *facts.curve)),
    ]
    if facts.scores and facts.confusion is not None:
        sections += _accuracy(facts.scores, facts.confusion)
    title = escape(f"{facts.corpus_name}, tagged by {facts.model_name}")
    about = (
        f"{total:,} tokens in {corpus.sentences:,} sentences and {corpus.documents:,} documents. Method "
        f"{facts.model.method}, "
        f"version {facts.model.version}, trained on {facts.model.tokens:,} tokens of {', '.join(facts.model.corpora)}."
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><meta name="viewport" '
        'content="width=device-width">'
        f"<title>{title}</title><style>{_STYLE}</style></head>\n<body><h1>{title}</h1><p>{escape(about)}</p>\n"
        f"<main>{''.join(sections)}</main></body></html>\n"
    )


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


def _rules(facts: Facts, colours: dict[str, str]) -> str:
    def example(line: Line) -> str:
        words = [escape(form) for form, _ in line.tokens]
        tag = line.tokens[line.marked][1]
        words[line.marked] = (
            f'<mark style="background:{colours[tag]}">{words[line.marked]}<small>/{escape(tag)}</small></mark>'
        )
        return " ".join(words)

    rows = (
        f'<tr><td class="number">{number}</td><td>{escape(description)}</td><td class="number">{tokens:,}</td>'
        f"<td>{'<br>'.join(map(example, examples))}</td></tr>"
        for number, description, tokens, examples in facts.rules
    )
    return (
        '<table><tr><th class="number">rule</th><th>what it says</th><th class="number">tokens</th><th>'
        f"examples</th></tr>{''.join(rows)}</table>"
    )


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
