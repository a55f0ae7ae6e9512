"""The encoder as a teacher: it labels a bounded part of the sample, beside the hidden Markov model or in its place.

Its linear layer is first fitted to this text: to the other teacher's confident tags or, with no pack, to its own. A
linear layer cannot learn those by heart, so it takes on their conventions and still corrects their slips.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from corpusdb.encoder import files
from corpusdb.encoder.linear_layer import LinearLayer
from corpusdb.encoder.progress import Progress
from corpusdb.methods.auto.options import Options
from corpusdb.methods.common.prior import normalised
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array, sums_by
from corpusdb.native.heap import release_memory
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.sentences import Sentences

if TYPE_CHECKING:
    from corpusdb.encoder.network import Encoder

PART_TOKENS = 40_000  # the vectors of so many are in memory at a time, and the layer is fitted to the first part
MIN_CONFIDENCE = 0.8  # of the tags that it is fitted to
MIN_FITTED_TOKENS = 1_000
FIRMNESS_WITH_PACK = 0.15
FIRMNESS_ALONE = 0.02

# The encoder's probabilities are multiplied by another opinion: that plus its floor, to the power of its weight.
PACK_WEIGHT = 0.4
OPEN_CLASS_FLOOR = 0.01
CLOSED_CLASS_FLOOR = 1e-4
WORD_WEIGHT = 0.5
WORD_FLOOR = 0.02
WORD_PSEUDO_TOKENS = 0.3  # shared among all the tags
TINY = 1e-12


@dataclass
class Taught:
    """The part of a sample that the encoder has read."""

    text: Sentences
    tokens: Array  # where each of its tokens stands in the sample
    labels: Array  # float32 [token, tag]


class SecondTeacher:
    def __init__(self, data: TrainingData, options: Options) -> None:
        """Find the encoder's files, which may mean downloading them. It is in memory only while it reads."""
        self.folder = Path(options.encoder_folder) if options.encoder_folder else files.from_hub(data.reporter.say)
        files.check_folder(self.folder)
        self.data = data
        self.max_tokens = options.encoder_tokens

    def teach_alone(self, sample: Sentences) -> Taught:
        """Labels for a language with no pack, with a column for each of `UPOS`."""

        def own_labels(first: Taught) -> Array:
            return with_other_tokens(first.text, first.labels, weight=2 * WORD_WEIGHT)

        taught = self._read(sample, own_labels, FIRMNESS_ALONE)
        taught.labels = with_other_tokens(taught.text, taught.labels, weight=WORD_WEIGHT)
        return taught

    def teach_beside(self, sample: Sentences, labels: Array, *, tags: list[str], is_closed: Array) -> Taught:
        """Labels that join the encoder's with the first teacher's `labels`, whose columns are `tags`.

        `is_closed` marks the tokens whose tags the pack lists in full.
        """
        to_upos = (np.array(tags)[:, None] == np.array(UPOS)).astype(np.float32)
        taught = self._read(sample, lambda first: labels[first.tokens] @ to_upos, FIRMNESS_WITH_PACK)
        taught.labels = with_pack(taught.labels @ to_upos.T, labels[taught.tokens], is_closed[taught.tokens])
        return taught

    def _read(self, sample: Sentences, labels_of: Callable[[Taught], Array], firmness: float) -> Taught:
        """`_read_with` the encoder, which takes the place in memory of the teacher before and the student after."""
        release_memory()
        taught = self._read_with(files.load(self.folder, self.data.workers), sample, labels_of, firmness=firmness)
        release_memory()
        return taught

    def _read_with(
        self, encoder: "Encoder", sample: Sentences, labels_of: Callable[[Taught], Array], *, firmness: float
    ) -> Taught:
        """The chosen sentences with the layer's probabilities. `labels_of` the first part is what it is fitted to."""
        chosen = self.data.choose_for_encoder(sample, self.max_tokens)
        total = int(sample.lengths[chosen].sum())
        part_count = min(math.ceil(total / PART_TOKENS), len(chosen))
        parts = [chosen[number::part_count] for number in range(part_count)]
        layer = LinearLayer.shipped()
        probabilities: list[Array] = []
        reporter = self.data.reporter
        with reporter.stage("encoding", total) as move_bar:
            progress = Progress(total, encoder.device, move_bar=move_bar, say=reporter.say)
            for sentences in parts:
                part = sample.select(sentences)
                vectors = encoder.vectors(part, progress.advance)
                if not probabilities:
                    layer = layer.standardised_for(vectors)
                    first = Taught(part, sample.tokens_of(sentences), layer.probabilities(vectors))
                    layer = _fitted(layer, vectors, labels_of(first), firmness)
                probabilities.append(layer.probabilities(vectors))
                del vectors
                release_memory()  # batches of many sizes leave the heap full of holes
        read = np.concatenate(parts)
        return Taught(sample.select(read), sample.tokens_of(read), np.concatenate(probabilities))


def _fitted(layer: LinearLayer, vectors: Array, labels: Array, firmness: float) -> LinearLayer:
    confident = np.flatnonzero(labels.max(1) >= MIN_CONFIDENCE)
    if len(confident) < MIN_FITTED_TOKENS:
        return layer
    return layer.fitted(vectors[confident], labels[confident].argmax(1), firmness)


def with_pack(of_encoder: Array, of_pack: Array, is_closed: Array) -> Array:
    """The product of two teachers' probabilities. Both know how common each tag is, which must count only once."""
    floors = np.where(is_closed, CLOSED_CLASS_FLOOR, OPEN_CLASS_FLOOR).astype(np.float32)
    evidence_of_pack = (of_pack + floors[:, None]) / (of_encoder.mean(0) + TINY)
    return normalised(of_encoder * evidence_of_pack**PACK_WEIGHT)


def with_other_tokens(text: Sentences, probabilities: Array, weight: float) -> Array:
    """Each token's probabilities, weighed by those of the same word's other tokens."""
    words = text.word_ids()
    of_others = np.maximum(sums_by(words, probabilities)[words] - probabilities, 0)
    shares = normalised(of_others + WORD_PSEUDO_TOKENS / probabilities.shape[1])
    return normalised(probabilities * (shares + WORD_FLOOR) ** weight)
