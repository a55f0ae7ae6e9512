"""Sections 4 and 5: the lexicon, then models LO, DO and LC in the paper's order."""

from functools import partial

import msgspec
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages import morphology
from corpusdb.languages.pack import Pack
from corpusdb.languages.tagsets import TagMap
from corpusdb.methods.common import counting, lexicons
from corpusdb.methods.common.model import LearnedModel, rules_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.functional import tagger
from corpusdb.methods.functional.acquisition import Knowledge, acquire
from corpusdb.methods.functional.options import Options
from corpusdb.methods.functional.words import (
    CATEGORY,
    NUMBER,
    NUMBER_PATTERN,
    OPEN_TAGS,
    STAND_INS,
    SYMBOL,
    TAGS,
    Endings,
    Entries,
    category_of,
)
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences

MAX_FORMS = 1_000_000


def check_pack(pack: Pack) -> None:
    if "functional" in pack.settings:
        knowledge_of(pack, None)


def learn(data: TrainingData, options: Options) -> LearnedModel:
    knowledge = knowledge_of(data.pack, options.lexicon)
    counting.count_vocabulary(data, MAX_FORMS)
    return learn_from(data, knowledge, options.seed)


def learn_from(data: TrainingData, knowledge: Knowledge, seed: int) -> LearnedModel:
    db = data.db
    stand_ins = lexicons.entries_of(dict(STAND_INS)).with_columns(
        origin=pl.when(pl.col("word").is_in([NUMBER, SYMBOL])).then(pl.lit("closed class")).otherwise(pl.lit("ending"))
    )
    given = knowledge.given.filter(~pl.col("word").is_in(list(STAND_INS)))
    lexicon = lexicons.lexicon_table(pl.concat([given, stand_ins, acquire(data, knowledge)]))
    entries = Entries.of(lexicon, knowledge.endings)

    classes = entries.classes()
    categories = pl.Series([category_of(tags.split()) for tags in classes["tags"]], dtype=pl.String)
    db.put("classes", classes.with_columns(category=categories))
    contexts = entries.words.with_row_index("row").filter(pl.col("closed") | (pl.col("tags") == "VB"))
    db.put("contexts", contexts)
    counting.tally(data, "class_pairs", partial(_pairs, entries))

    db.materialise("open_rules", "functional/open_rules")  # model LO
    db.put("open_choices", _open_choices(classes))  # model DO
    db.materialise("closed_rules", "functional/closed_rules")  # model LC
    rules = rules_table(db.frame("functional/rules"), tagger.FIXED_RULES)
    settings = {"endings": msgspec.to_builtins(knowledge.endings), "seed": seed, "tag_map": "penn27"}
    return LearnedModel({"lexicon": lexicon, "rules": rules}, list(dict.fromkeys([*TAGS, *given["tag"]])), settings)


def knowledge_of(pack: Pack, lexicon_file: str | None) -> Knowledge:
    if "functional" not in pack.settings:
        raise UsageError(
            f'the method functional needs a language pack with a [functional] section, and "{pack.lang}" has none. '
            "Use --lang en, or another method."
        )
    endings = pack.section("functional", Endings)
    given = _built_in(pack)
    if lexicon_file:
        penn27 = TagMap.load("penn27")
        own = lexicons.read_lexicon(lexicon_file, [*TAGS, *penn27.exact])
        own = lexicons.lower_cased(own.with_columns(tag=penn27(own["tag"])))
        is_numeral = pl.col("word").str.contains(NUMBER_PATTERN) & (pl.col("tag").first().over("word") == "CD")
        own = own.filter(~is_numeral)  # one entry stands for them all
        # A closed lexicon cannot list the forms of be, have and do, which clustering gets wrong; nor this
        # tokeniser's quotes and brackets.
        open_only = pl.col("tag").is_in(["NN", "VB", "VBN", "VBG"]).all().over("word")
        kept = given.filter(open_only | pl.col("word").str.contains(r"^[^\p{L}]+$"))
        given = pl.concat([own, kept.join(own, on="word", how="anti", maintain_order="left")])
    first = pl.col("tag").first().over("word")
    closed = ~first.is_in(OPEN_TAGS) | (first == "RB") & ~pl.col("word").str.ends_with(endings.adverb_ending)
    given = given.with_columns(origin=pl.when(closed).then(pl.lit("closed class")).otherwise(pl.lit("given")))

    def words_tagged(tag: str) -> list[str]:
        return given.filter(first == tag)["word"].unique(maintain_order=True).to_list()

    inflections, irregular = morphology.inflection_rules(pack), morphology.irregular_pairs(pack)
    return Knowledge(given, words_tagged("DT"), words_tagged("MD"), endings, inflections, irregular)


def _built_in(pack: Pack) -> pl.DataFrame:
    words: dict[str, list[str]] = {}
    for row in pack.rows("functional.tsv", "tags words"):
        tags = row.fields[0].split()
        if wrong := [tag for tag in tags if tag not in TAGS]:
            raise row.error(f'"{wrong[0]}" is not one of the 27 tags. Use: {" ".join(TAGS)}')
        words |= dict.fromkeys(row.fields[1].split(), tags)
    return lexicons.entries_of(dict(words))


def _open_choices(classes: pl.DataFrame) -> pl.DataFrame:
    """The category that model DO gives each ambiguous open class under each prediction ('' for none)."""
    rows = [
        (number, predicted, CATEGORY.get(tagger.choose_open(tags.split(), predicted)[0][0]))
        for number, tags, closed in classes.iter_rows()
        for predicted in ("N", "V", "")
        if not closed
    ]
    return pl.DataFrame(rows, {"class": pl.Int32, "predicted": pl.String, "category": pl.String}, orient="row")


def _pairs(entries: Entries, text: Sentences) -> dict[str, Array]:
    """Each token's class, and the lexicon row of the token before it if that can be a context."""
    rows = entries.rows(text)[0]
    is_context = (entries.words["closed"] | (entries.words["tags"] == "VB")).to_numpy()
    context = (rows + 1) * is_context[rows] - 1
    return {
        "left_row": text.shifted(context[text.ids], -1, -1),
        "class": entries.words["class"].to_numpy()[rows][text.ids],
    }
