"""The report: one HTML page that loads nothing and runs nothing. Every string from the corpus is escaped.

Each section has a function, which returns an empty string if there is nothing to show.
"""

from html import escape

import numpy as np
import polars as pl

from corpusdb.analysis.evaluation.outcomes import CONFIDENT
from corpusdb.analysis.report import charts, models
from corpusdb.analysis.report.elements import Column, Palette, document, section, table
from corpusdb.analysis.report.examples import Doubts, Token
from corpusdb.analysis.report.facts import Accuracy, Curve, Facts
from corpusdb.analysis.report.vocabulary import FrequencyList, Vocabulary
from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.methods.auto.options import FROM_READY
from corpusdb.store.columns import LEMMA
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.tagsets.maps import TagMap
from corpusdb.tagsets.upos import MEANINGS

_MAX_TAGS = 30
_MAX_CLASSES = 17
_MAX_CONFUSED_TAGS = 20
_LONGEST_BAR_PIXELS = 120
_EM_SPACE = "\u2003"


def page(facts: Facts) -> str:
    """The HTML of a report."""
    palette = Palette([*facts.tag_counts, *facts.tagged.model.tags])
    sections = [
        _sentences(facts.sentences, palette),
        _tags(facts, palette),
        _commonest_words(facts.vocabulary),
        _collocations(facts.vocabulary),
        _keywords(facts.vocabulary),
        _rules(facts, palette),
        _doubts(facts.doubts, palette),
        _ambiguity(facts.class_counts, facts.tagged.corpus.tokens),
        _training(facts.learning_curve),
    ]
    if facts.accuracy:
        sections += [_accuracy_by_tag(facts.accuracy), _confusion_matrix(facts.accuracy)]
    if facts.side_by_side:
        sections += [models.comparison_table(facts.side_by_side), models.disagreements(facts.side_by_side)]
    return document(f"The corpus “{facts.tagged.name}”", _introduction(facts.tagged), sections)


def _introduction(tagged: TaggedCorpus) -> str:
    corpus = tagged.corpus
    model = tagged.model
    language = f" in {Pack(corpus.lang).about.name}" if corpus.lang in built_in_codes() else ""
    labels = "some sentences that were labelled beforehand" if model.options.get("gold") else "no labelled text"
    start = "started from one that comes with corpusdb, and " if FROM_READY in model.settings else ""
    encoder = " The neural network XLM-R helped to teach it." if model.options.get("encoder") else ""
    return (
        f"{corpus.documents:,} documents{language}, from {len(corpus.sources):,} files: {corpus.sentences:,} sentences "
        f"and {corpus.tokens:,} tokens, which are words and punctuation marks. corpusdb has given each token a tag, "
        f"its part of speech, with the model “{tagged.model_name}” (method {model.method}, version {model.version}). "
        f"That model {start}learned from {model.tokens:,} tokens, with {labels}.{encoder}"
    )


def _sentences(sentences: list[list[Token]], palette: Palette) -> str:
    body = "".join(palette.sentence(tokens) for tokens in sentences)
    return section("What tagging looks like", "Some sentences of the corpus, with each token's tag.", body)


def _tags(facts: Facts, palette: Palette) -> str:
    upos_map = TagMap.load("upos")
    highest_count = max(facts.tag_counts.values())
    rows = []
    for tag, count in list(facts.tag_counts.items())[:_MAX_TAGS]:
        meaning = MEANINGS.get(upos_map.one(tag), "a class of words like these")
        bar = palette.bar(tag, _LONGEST_BAR_PIXELS * count // highest_count)
        share = count / facts.tagged.corpus.tokens
        examples = _EM_SPACE.join(facts.vocabulary.examples.get(tag, []))
        rows.append([palette.label(tag), meaning, f"{bar}{share:.1%}", escape(examples)])
    columns = [Column("tag"), Column("meaning"), Column("share"), Column("commonest")]
    return section("The tags", "What each means, and its share of the tokens.", table(columns, rows))


def _commonest_words(vocabulary: Vocabulary) -> str:
    if not any(vocabulary.commonest.values()):
        return ""
    note = ""
    if vocabulary.by == LEMMA.name:
        note = "A lemma is a word's dictionary form, so that “saw” and “sees” count as “see”."
    return section(f"The commonest {vocabulary.by}s", note, _side_by_side(vocabulary.commonest))


def _collocations(vocabulary: Vocabulary) -> str:
    if not any(vocabulary.phrases.values()):
        return ""
    return section("Collocations", "The pairs of words that recur most.", _side_by_side(vocabulary.phrases))


def _side_by_side(lists: dict[str, FrequencyList]) -> str:
    tables = []
    for title, entries in lists.items():
        if entries:
            rows = [[escape(item), f"{count:,}"] for item, count in entries]
            tables.append(table([Column(title), Column("", is_numeric=True)], rows))
    return f'<div class="lists">{"".join(tables)}</div>'


def _keywords(vocabulary: Vocabulary) -> str:
    if not vocabulary.keywords:
        return ""
    note = (
        "What marks each part out. For a part of several documents, these are the words that far more of its documents "
        "use than the rest do (text dispersion). For one document, they are those that it uses far more often "
        "(log-likelihood)."
    )
    columns = [Column(vocabulary.column), Column("keywords")]
    rows = [[escape(value), escape(", ".join(keywords))] for value, keywords in vocabulary.keywords.items()]
    return section(f"Keywords by {vocabulary.column}", note, table(columns, rows))


def _rules(facts: Facts, palette: Palette) -> str:
    """The section on what the model learned, with a row for each rule."""
    if not facts.rules:
        return ""
    note = "The rules that decided the most tokens of this corpus, with examples."
    if "rule_conditions" in facts.tagged.model.tables:
        note = (
            "Some of its strongest rules, with examples. It weighs several for one token, so each has the tokens of "
            "this corpus that meet its condition and got its tag. Words that were rare in training are not counted."
        )
    columns = [
        Column("rule", is_numeric=True),
        Column("what it says"),
        Column("tokens", is_numeric=True),
        Column("examples"),
    ]
    rows = []
    for rule in facts.rules:
        examples = "<br>".join(palette.example(example) for example in rule.examples)
        rows.append([str(rule.number), escape(rule.description), f"{rule.tokens:,}", examples])
    return section("What the model learned", note, table(columns, rows))


def _doubts(doubts: Doubts | None, palette: Palette) -> str:
    if not doubts or not doubts.words:
        return ""
    note = f"It is under {CONFIDENT}% sure of {doubts.share:.1%} of a sample of tokens. Errors gather there."
    columns = [Column("word"), Column("sure", is_numeric=True), Column("example")]
    rows = [[escape(unsure.word), f"{unsure.confidence}%", palette.example(unsure.example)] for unsure in doubts.words]
    return section("Where the model is unsure", note, table(columns, rows))


def _ambiguity(class_counts: dict[str, int], tokens: int) -> str:
    ambiguous_share = sum(class_counts.values()) / tokens
    note = f"{ambiguous_share:.1%} of the tokens could take several tags. The commonest sets:"
    shares = {tags: class_counts[tags] / tokens for tags in list(class_counts)[:_MAX_CLASSES]}
    return section("Words with several tags", note, charts.bars("ambiguity classes", shares), is_wide=False)


def _training(curve: Curve) -> str:
    chart = charts.curve("learning curve", x_label=curve.x_label, y_label=curve.y_label, values=curve.values)
    return section("How training went", "A curve that levels off has settled.", chart, is_wide=False)


def _accuracy_by_tag(accuracy: Accuracy) -> str:
    scores = accuracy.scores
    mapping = ", mapped many-to-one" if scores["induced"] else ""
    if scores["coarse"]:
        mapping = ", once both are reduced to twelve coarse ones"
    note = f"{scores['accuracy']:.2%} of {scores['tokens']:,} tokens match the gold {scores['gold']} tags{mapping}."
    gold_tags = [tag for tag, figures in scores["per_tag"].items() if figures["tokens"]]
    recalls = {tag: scores["per_tag"][tag]["recall"] for tag in gold_tags[:_MAX_TAGS]}
    return section("Accuracy by tag", note, charts.bars("accuracy by tag", recalls), is_wide=False)


def _confusion_matrix(accuracy: Accuracy) -> str:
    tags = list(accuracy.scores["per_tag"])[:_MAX_CONFUSED_TAGS]
    cells = accuracy.confusion.filter(pl.col("gold").is_in(tags), pl.col("tag").is_in(tags))
    counts = np.zeros((len(tags), len(tags)), np.int64)
    for gold, chosen, count in cells.iter_rows():
        counts[tags.index(gold), tags.index(chosen)] = count
    note = "Tokens by gold tag and chosen tag, for the commonest tags."
    return section("Confusion matrix", note, charts.matrix("confusion matrix", tags, counts))
