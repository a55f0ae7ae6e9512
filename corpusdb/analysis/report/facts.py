"""Gathering what the report shows, from the shards' counts or in one pass over their tokens."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.analysis.evaluation import accuracy
from corpusdb.analysis.evaluation.outcomes import CONFIDENT
from corpusdb.analysis.evaluation.scoring import Scoring
from corpusdb.analysis.report import vocabulary
from corpusdb.analysis.report.vocabulary import Vocabulary
from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.errors import UsageError
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.native.arrays import dictionary_encode, splitmix64
from corpusdb.store.columns import READINGS
from corpusdb.store.manifest import Corpus, StoredModel
from corpusdb.store.shards import Shard
from corpusdb.tagging.models import tagger_of
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.text.sentences import Sentences

TOP_RULES, EXAMPLES, SAMPLE_SENTENCES, UNSURE_WORDS = 12, 2, 5, 8
EXCERPT_SENTENCES, REACH = 3_000, 4  # examples come from so many sentences, with so many words on either side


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
    words: Vocabulary
    unsure_share: float | None = None
    unsure: list[tuple[str, int, Line]] = field(default_factory=list)  # word, confidence in percent, example
    curve: tuple[str, str, list[float]] = ("", "", [])
    rules: list[tuple[int, str, int, list[Line]]] = field(default_factory=list)  # number, description, tokens, examples
    sentences: list[Line] = field(default_factory=list)
    scores: dict[str, Any] | None = None
    confusion: pl.DataFrame | None = None


def gather(
    tagged: TaggedCorpus, gold: str | None, map_name: str | None, by: str | None, threads: Threads, reporter: Reporter
) -> Facts:
    shards = [shard for shard in tagged.corpus.ordered_shards() if shard.size]
    if not shards:
        raise UsageError(f'the corpus "{tagged.name}" has no tokens to report on. Load some text into it.')
    words, tagger = vocabulary.gather(tagged, by, threads), tagger_of(tagged.root, tagged.model)

    def count(shard: Shard) -> tuple[Counter, ...]:
        stored = tagged.counts(shard) if tagger.CANDIDATES_BY_FORM else None
        if stored is None:
            tokens, weights = tagged.read(shard, ["form"]), None
        else:  # each form and tag stands as a sentence of one token
            tokens, weights = stored.append_column("position", pa.repeat(1, len(stored))), stored["n"].to_numpy()
        (ids, names), found = (
            dictionary_encode(tokens["tag"]),
            tagger.candidates(Sentences.of_table(tokens, [READINGS])),
        )
        classes: Counter[str] = Counter()
        for tags, n in zip(found.classes, np.bincount(found.ids, weights).tolist(), strict=False):
            classes[" ".join(tags)] += int(n) * (len(tags) > 1)
        rules = dict(pl.Series(tokens["rule"]).value_counts().iter_rows()) if "rule" in tokens.column_names else {}
        by_tag = dict(zip(names.to_pylist(), np.bincount(ids, weights).astype(int).tolist(), strict=False))
        return Counter(by_tag), classes, Counter(rules)

    totals: tuple[Counter, ...] = (Counter(), Counter(), Counter())
    with reporter.stage("reading", tagged.corpus.tokens) as advance:
        for shard, counts in zip(shards, threads.stream(count, shards), strict=True):
            for total, part in zip(totals, counts, strict=True):
                total.update(part)
            advance(shard.size)

    text = Sentences.of_table(tagged.read(max(shards, key=lambda shard: shard.size), ["form"]), [READINGS])
    excerpt = text.select(np.argsort(splitmix64(np.arange(len(text.lengths))))[:EXCERPT_SENTENCES])
    facts = Facts(
        tagged.name,
        tagged.corpus,
        tagged.model_name,
        tagged.model,
        (+totals[0]).most_common(),
        (+totals[1]).most_common(),
        words,
    )
    _add_examples(facts, tagger, excerpt, totals[2])
    _add_curve(facts, tagger.model.tables)
    if gold or any({"upos", "xpos"} & set(shard.input_columns) for shard in shards):
        scoring = Scoring.of(tagged, gold, map_name)
        table = scoring.table(threads)
        with suppress(*() if gold or map_name else (UsageError,)):  # gold tags of another tag set are no reason to fail
            facts.scores, facts.confusion = scoring.scores(table), accuracy.confusion(scoring.named(table))
    return facts


def _add_examples(facts: Facts, tagger: BaseTagger, text: Sentences, fired: Counter[int]) -> None:
    tagging = tagger.tag(text)
    forms, tags = text.forms.gather(text.ids), pl.Series(tagger.model.tags).gather(tagging.tags)

    def line(first: int, last: int, marked: int = -1) -> Line:
        return Line(list(zip(forms[first:last], tags[first:last], strict=True)), marked - first)

    def around(token: int) -> Line:
        begin, end = text.sentence_offsets[np.searchsorted(text.sentence_offsets, token, side="right") - 1 :][
            :2
        ].tolist()
        return line(max(begin, token - REACH), min(end, token + REACH + 1), token)

    if tagging.confidence is not None:
        unsure = pl.DataFrame({"word": text.words.gather(text.ids), "tag": tags, "confidence": tagging.confidence})
        unsure = unsure.with_row_index().filter(pl.col("confidence") < CONFIDENT)
        words = unsure.group_by("word", maintain_order=True).agg(
            pl.len(), pl.col("index").get(pl.col("confidence").arg_min())
        )
        facts.unsure_share = len(unsure) / len(text)
        for word, _, token in words.sort("len", descending=True, maintain_order=True).head(UNSURE_WORDS).rows():
            facts.unsure.append((word, int(tagging.confidence[token]), around(token)))
    readable = np.argsort((text.lengths < 8) | (text.lengths > 30), kind="stable")[:SAMPLE_SENTENCES]
    facts.sentences = [line(*text.sentence_offsets[n : n + 2].tolist()) for n in readable]
    rules = tagger.model.tables["rules"]
    numbers = [number for number, _ in fired.most_common(TOP_RULES)] or rules["rule"].head(2 * TOP_RULES).to_list()
    for number, tokens in zip(numbers, tagger.decided_by(text, numbers), strict=True):
        examples, rule = list(map(around, tokens[:EXAMPLES].tolist())), rules.row(number - 1, named=True)
        facts.rules.append((number, rule["description"], fired.get(number) or int(rule["support"] or 0), examples))
    facts.rules = ([rule for rule in facts.rules if rule[3]] or facts.rules)[:TOP_RULES]


def _add_curve(facts: Facts, tables: dict[str, pl.DataFrame]) -> None:
    """A method that does not iterate shows how its rules' evidence adds up."""
    if len(curve := tables.get("learning_curve", pl.DataFrame())) > 1:
        facts.curve = "step", curve["measure"][0], curve["value"].to_list()
    else:
        support = tables["rules"]["support"].drop_nulls().sort(descending=True).head(1000)
        facts.curve = "rules, the best supported first", "support, added up", support.cum_sum().to_list()
