"""Counting the tokens behind the rules of a model in which no rule decides alone, such as `auto`.

Such a model lists what each rule asks of a token and its neighbour (`rule_conditions`), and which of its forms have
those traits (`traits`). The tokens counted are those of sql/analysis/rule_tokens.sql, a shard at a time.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.methods.common.model import LearnedModel
from corpusdb.native.arrays import Array, dictionary_encode
from corpusdb.store.columns import TAG
from corpusdb.text.sentences import Sentences

_EDGE_FORM = ""  # how `traits` names what is beyond either end of a sentence


@dataclass(frozen=True)
class Conditions:
    """Some of a model's rules, and the traits that they ask about."""

    rules: pl.DataFrame  # a `rule` and its `tag`, the token's `own` trait, and the `other` of the token on a `side`
    traits: pl.DataFrame  # one row per `form` and `trait`

    @classmethod
    def of(cls, model: LearnedModel, count: int) -> "Conditions | None":
        """Those of the model's first rules, which are its strongest; None if its rules have no conditions."""
        if "rule_conditions" not in model.tables:
            return None
        rules = model.tables["rule_conditions"].sort("rule").head(count)
        asked = pl.concat([rules["own"], rules["other"]])
        return cls(rules, traits=model.tables["traits"].filter(pl.col("trait").is_in(asked.implode())))

    def count(self, tokens: pa.Table) -> dict[int, int]:
        """For each rule, how many of some tagged tokens meet its condition and have its tag."""
        text = Sentences.of_table(tokens)
        forms = pl.concat([text.forms, pl.Series([_EDGE_FORM])])
        forms_on_side = {side: text.shifted(text.ids, side, outside=len(forms) - 1) for side in (-1, 1)}
        tag_codes, tags = dictionary_encode(tokens[TAG.stored_name])

        @cache
        def rows_with(tag: str) -> Array:
            return np.flatnonzero(tag_codes == tags.index(tag).as_py())

        counts = {}
        for rule in self.rules.iter_rows(named=True):
            rows = rows_with(rule["tag"])
            if rule["other"]:
                neighbours = forms_on_side[rule["side"]][rows]
                rows = rows[self._have(forms, rule["other"])[neighbours]]
            if rule["own"]:
                rows = rows[self._have(forms, rule["own"])[text.ids[rows]]]
            counts[rule["rule"]] = len(rows)
        return counts

    def _have(self, forms: pl.Series, trait: str) -> Array:
        """Whether each form has a trait."""
        return forms.is_in(self.traits.filter(trait=trait)["form"].implode()).to_numpy()
