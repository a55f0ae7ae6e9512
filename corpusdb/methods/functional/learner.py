"""Training: acquire the lexicon, and then learn the rules in the paper's order (sections 4.2 and 5).

A rule is counted wherever two adjacent words leave no doubt. "he has" supports he:V, since "has" can only be a verb.
Each context keeps the category with the higher count. The queries are in `sql/functional/`.
"""

from functools import partial

import msgspec
import numpy as np
import polars as pl

from corpusdb.languages.pack import Pack
from corpusdb.methods.common import counting, lexicons
from corpusdb.methods.common.model import LearnedModel, rules_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.functional.acquisition import acquire
from corpusdb.methods.functional.disambiguation import FIXED_RULES, choose_open
from corpusdb.methods.functional.knowledge import Knowledge, knowledge_from_pack
from corpusdb.methods.functional.options import Options
from corpusdb.methods.functional.words import (
    CATEGORIES,
    CATEGORY_OF_TAG,
    CLOSED_CLASS,
    NUMBER,
    STAND_INS,
    SYMBOL,
    TAGS,
    Lexicon,
    shared_category,
)
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences

MAX_FORMS = 1_000_000  # the commonest forms of the corpus, which get entries; stand-ins serve the others
_NO_CONTEXT = -1


def check_pack(pack: Pack) -> None:
    if "functional" in pack.settings:
        knowledge_from_pack(pack)


def learn(data: TrainingData, options: Options) -> LearnedModel:
    knowledge = knowledge_from_pack(data.pack, options.lexicon)
    counting.count_vocabulary(data, MAX_FORMS)
    return learn_from(data, knowledge, options.seed)


def learn_from(data: TrainingData, knowledge: Knowledge, seed: int) -> LearnedModel:
    """Train on what is known of the language, wherever that came from. `count_vocabulary` must have been called."""
    given = knowledge.given.filter(~pl.col("word").is_in(list(STAND_INS)))  # an exported lexicon lists them
    lexicon = lexicons.lexicon_table(pl.concat([given, _stand_in_entries(), acquire(data, knowledge)]))
    rules = _learn_rules(data, Lexicon.of(lexicon, knowledge.endings))
    return LearnedModel(
        tables={"lexicon": lexicon, "rules": rules_table(rules, FIXED_RULES)},
        tags=list(dict.fromkeys([*TAGS, *given["tag"]])),
        settings={"endings": msgspec.to_builtins(knowledge.endings), "seed": seed, "tag_map": "penn27"},
    )


def _stand_in_entries() -> pl.DataFrame:
    is_closed = pl.col("word").is_in([NUMBER, SYMBOL])
    origin = pl.when(is_closed).then(pl.lit(CLOSED_CLASS)).otherwise(pl.lit("ending"))
    return lexicons.entries_of(STAND_INS).with_columns(origin=origin)


def _learn_rules(data: TrainingData, lexicon: Lexicon) -> pl.DataFrame:
    """Model LO learns the open-class rules, DO applies them, and LC learns the closed-class rules from the result."""
    db = data.db
    classes = lexicon.classes()
    categories = pl.Series([shared_category(tags.split()) for tags in classes["tags"]], dtype=pl.String)
    db.put("classes", classes.with_columns(category=categories))
    db.put("contexts", lexicon.words.with_row_index("row").drop_nulls("context"))
    counting.tally(data, "class_pairs", partial(_pair_columns, lexicon))

    db.materialise("open_rules", "functional/open_rules")
    db.put("open_choices", _open_choices(classes))
    db.materialise("closed_rules", "functional/closed_rules")
    return db.frame("functional/rules")


def _pair_columns(lexicon: Lexicon, text: Sentences) -> dict[str, Array]:
    """For each token, its class, and the lexicon's row for the token before it if that is a context."""
    rows = lexicon.look_up(text).rows
    is_context = lexicon.words["context"].is_not_null().to_numpy()[rows]
    context_rows = np.where(is_context, rows, _NO_CONTEXT)
    return {
        "left_row": text.shifted(context_rows[text.ids], -1, _NO_CONTEXT),
        "class": lexicon.words["class"].to_numpy()[rows][text.ids],
    }


def _open_choices(classes: pl.DataFrame) -> pl.DataFrame:
    """Model DO as a table: the category that each open class ends up with, under each prediction."""
    rows = []
    for class_id, tags in classes.filter(~pl.col("closed")).select("class", "tags").iter_rows():
        for predicted in CATEGORIES:
            first_tag = choose_open(tags.split(), predicted).tags[0]
            rows.append((class_id, predicted, CATEGORY_OF_TAG.get(first_tag)))
    return pl.DataFrame(rows, {"class": pl.Int32, "predicted": pl.String, "category": pl.String}, orient="row")
