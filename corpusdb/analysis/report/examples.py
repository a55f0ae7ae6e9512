"""The report's examples: some sentences, the words that the model is unsure of, and its rules at work."""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.analysis.evaluation.outcomes import CONFIDENT
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.native.arrays import splitmix64
from corpusdb.store.columns import READINGS
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.text.sentences import Sentences

_EXCERPT_SENTENCES = 3_000
_CONTEXT_TOKENS = 4  # on either side of an example
_SHOWN_SENTENCES = 5
_MIN_READABLE_TOKENS = 8
_MAX_READABLE_TOKENS = 30
_SHOWN_WORDS = 8
_SHOWN_RULES = 12
_EXAMPLES_PER_RULE = 2


class Token(NamedTuple):
    form: str
    tag: str


class Example(NamedTuple):
    """A token in its context."""

    tokens: list[Token]
    marked: int  # its index among them


class UnsureWord(NamedTuple):
    word: str
    confidence: int  # in percent, at its lowest
    example: Example


class Doubts(NamedTuple):
    share: float  # of the excerpt's tokens that the model is not confident of
    words: list[UnsureWord]  # those with the most such tokens


class RuleInUse(NamedTuple):
    number: int
    description: str
    tokens: int  # in the corpus, as `top_rules` counts them
    examples: list[Example]


class Excerpt:
    """A fixed random sample of the sentences in the corpus's largest shard, tagged afresh."""

    def __init__(self, tagged: TaggedCorpus, tagger: BaseTagger) -> None:
        largest = max(tagged.corpus.ordered_shards(), key=lambda shard: shard.size)
        text = Sentences.of_table(tagged.read(largest, ["form"]), [READINGS])
        shuffled = np.argsort(splitmix64(np.arange(len(text.lengths))))
        self._text = text.select(shuffled[:_EXCERPT_SENTENCES])
        self._tagger = tagger
        self._tagging = tagger.tag(self._text)
        self._forms = self._text.forms.gather(self._text.ids)
        self._tags = pl.Series(tagger.model.tags).gather(self._tagging.tags)

    def sentences(self) -> list[list[Token]]:
        """A few whole sentences, of a readable length if there are such."""
        lengths = self._text.lengths
        is_awkward = (lengths < _MIN_READABLE_TOKENS) | (lengths > _MAX_READABLE_TOKENS)
        chosen = np.argsort(is_awkward, kind="stable")[:_SHOWN_SENTENCES]
        return [self._tokens(*self._extent_of(sentence)) for sentence in chosen.tolist()]

    def doubts(self) -> Doubts | None:
        """Where the model is unsure; None if it does not give its confidence."""
        confidence = self._tagging.confidence
        if confidence is None:
            return None
        tokens = pl.DataFrame({"word": self._text.words.gather(self._text.ids), "confidence": confidence})
        unsure = tokens.with_row_index("token").filter(pl.col("confidence") < CONFIDENT)
        least_sure_token = pl.col("token").get(pl.col("confidence").arg_min())
        by_word = unsure.group_by("word", maintain_order=True).agg(n=pl.len(), token=least_sure_token)
        commonest = by_word.sort("n", descending=True, maintain_order=True).head(_SHOWN_WORDS)
        words = [
            UnsureWord(word, int(confidence[token]), self._example_of(token))
            for word, token in commonest.select("word", "token").iter_rows()
        ]
        return Doubts(share=len(unsure) / len(tokens), words=words)

    def rules(self, tally: pl.DataFrame) -> list[RuleInUse]:
        """The rules with the most tokens in a tally.

        Those with no example in the excerpt are left out, unless none has one.
        """
        table = self._tagger.model.tables["rules"]
        decided = dict(tally.head(2 * _SHOWN_RULES).iter_rows())
        numbers = list(decided)
        rules = []
        for number, tokens in zip(numbers, self._tagger.decided_by(self._text, numbers), strict=True):
            row = table.row(number - 1, named=True)
            rule = RuleInUse(
                number=number,
                description=row["description"],
                tokens=decided[number],
                examples=[self._example_of(token) for token in tokens[:_EXAMPLES_PER_RULE].tolist()],
            )
            rules.append(rule)
        with_examples = [rule for rule in rules if rule.examples]
        return (with_examples or rules)[:_SHOWN_RULES]

    def _example_of(self, token: int) -> Example:
        sentence = int(np.searchsorted(self._text.sentence_offsets, token, side="right")) - 1
        sentence_start, sentence_end = self._extent_of(sentence)
        start = max(sentence_start, token - _CONTEXT_TOKENS)
        end = min(sentence_end, token + _CONTEXT_TOKENS + 1)
        return Example(self._tokens(start, end), marked=token - start)

    def _extent_of(self, sentence: int) -> tuple[int, int]:
        offsets = self._text.sentence_offsets
        return int(offsets[sentence]), int(offsets[sentence + 1])

    def _tokens(self, start: int, end: int) -> list[Token]:
        return [Token(form, tag) for form, tag in zip(self._forms[start:end], self._tags[start:end], strict=True)]
