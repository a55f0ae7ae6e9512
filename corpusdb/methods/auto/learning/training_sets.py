"""What the student learns from: the teacher's labels on the sample, and gold tags."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from corpusdb.methods.auto import contractions
from corpusdb.methods.common.training_data import MIN_TREEBANK_TOKENS
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences, index_in

MIN_CONFIDENCE = 0.85  # the student learns from the tokens of which the teacher is this sure
SMALL_SAMPLE = 5_000  # below this it learns from every token, having nothing else to go by
TEACHER_TOKENS = 1_500_000  # a smaller sample gets more epochs, to make up about so many
MAX_TEACHER_EPOCHS = 4
TREEBANK_EPOCHS = 15
CORRECTION_EPOCHS = 6
TREEBANK_DROPOUT = 0.15
ENCODER_EPOCHS = 8


@dataclass
class TrainingSet:
    """Sentences, and the right answer for some of their tokens."""

    text: Sentences
    tokens: Array  # the labelled ones
    targets: Array  # float32 [row, tag]: distributions over the tags
    target_rows: Array  # int64: for each labelled token, its row in `targets`
    epochs: int
    dropout: float = 0.0  # so often each feature of a token is left out, so that the weights do not lean on a few
    is_averaged: bool = False  # whether the weights end as their mean over the later epochs
    is_correction: bool = False  # whether it is a few gold sentences, and not a treebank


def from_teacher(sample: Sentences, labels: Array) -> TrainingSet:
    """The tokens of which the teacher is sure, with its `labels` ([token, tag]) as soft targets."""
    if len(sample) < SMALL_SAMPLE:
        tokens = np.arange(len(sample))
    else:
        tokens = np.flatnonzero(labels >= MIN_CONFIDENCE) // labels.shape[1]  # no two of a token's tags are so likely
    epochs = int(np.clip(round(TEACHER_TOKENS / len(sample)), 1, MAX_TEACHER_EPOCHS))
    return TrainingSet(sample, tokens, targets=labels, target_rows=tokens, epochs=epochs)


def from_encoder(text: Sentences, labels: Array) -> TrainingSet:
    """The sentences that the encoder has read. They are few, and nearly as good as a treebank's, so all count."""
    tokens = np.arange(len(text))
    return TrainingSet(
        text=text,
        tokens=tokens,
        targets=labels,
        target_rows=tokens,
        epochs=ENCODER_EPOCHS,
        dropout=TREEBANK_DROPOUT,
        is_averaged=True,
    )


def from_gold(gold: Sentences, tags: list[str], contraction_table: pl.DataFrame) -> TrainingSet:
    """The tokens that have a gold tag. A contraction's goes to the first of its two words."""
    gold_tags = index_in(pl.Series(gold.input_columns["gold"]), pl.Series(tags))
    has_tag = gold_tags >= 0
    text, original_tokens = contractions.expand(gold, contraction_table)
    is_correction = len(gold) < MIN_TREEBANK_TOKENS
    return TrainingSet(
        text=text,
        tokens=np.arange(len(text))[original_tokens][has_tag],
        targets=np.eye(len(tags), dtype=np.float32),
        target_rows=gold_tags[has_tag].astype(np.int64),
        epochs=CORRECTION_EPOCHS if is_correction else TREEBANK_EPOCHS,
        dropout=0.0 if is_correction else TREEBANK_DROPOUT,
        is_averaged=True,
        is_correction=is_correction,
    )
