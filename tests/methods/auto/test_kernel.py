import math
from dataclasses import dataclass

import numpy as np
import pytest

from corpusdb.methods.auto import kernel
from corpusdb.native.vectors import NEGLIGIBLE_GAP, SCALE

FORMS = 30
EDGE = FORMS
GROUPS = 4
PAIR_ROWS = 9


@dataclass
class RandomModel:
    """Scores are in the kernel's integer steps, but with a column for every tag."""

    steps: np.ndarray  # [form, position, tag]
    pair_steps: np.ndarray  # [row, tag]
    groups: np.ndarray  # [form]
    row_of_pair: np.ndarray  # [pair slot, group, partner]
    is_allowed: np.ndarray  # [form, tag]


def random_model(random, tags, spread):
    steps = random.integers(-1, 2, (FORMS + 1, 5, tags)) * spread
    pair_steps = random.integers(-1, 2, (PAIR_ROWS, tags)) * spread
    groups = random.integers(GROUPS, size=FORMS + 1)
    row_of_pair = random.integers(PAIR_ROWS, size=(3, GROUPS, GROUPS))
    is_allowed = random.random((FORMS + 1, tags)) < np.linspace(0, 2, FORMS + 1)[:, None]
    is_allowed[np.arange(FORMS + 1), random.integers(tags, size=FORMS + 1)] = True
    return RandomModel(steps, pair_steps, groups, row_of_pair, is_allowed)


def tag_plainly(model, sentence, places):
    """Each token's tag and confidence, one number at a time."""
    padded = [EDGE, EDGE, *sentence, EDGE, EDGE]
    for token, form in enumerate(sentence):
        window = padded[token : token + 5]
        partners = [model.groups[window[1]], model.groups[window[3]], places[token]]
        pair_rows = [model.row_of_pair[slot, model.groups[form], partner] for slot, partner in enumerate(partners)]
        scores = {}
        for tag in np.flatnonzero(model.is_allowed[form]).tolist():
            scores[tag] = sum(int(model.steps[other, position, tag]) for position, other in enumerate(window))
            scores[tag] += sum(int(model.pair_steps[row, tag]) for row in pair_rows)
        best = max(scores, key=scores.get)
        gaps = [scores[best] - score for score in scores.values()]
        yield best, 100 / sum(math.exp(-gap / SCALE) for gap in gaps if gap < NEGLIGIBLE_GAP)


def tag_by_kernel(model, sentences, places):
    tags = model.steps.shape[-1]
    ids = np.concatenate(sentences).astype(np.int32)
    ids.flags.writeable = False  # as in a shard, so that the kernel is not compiled again
    text = kernel.Text(ids, np.cumsum([0, *map(len, sentences)]), np.concatenate(places).astype(np.int8))
    forms = kernel.Forms(
        records=kernel.records_of(indices=np.arange(FORMS + 1), groups=model.groups, tag_sets=np.arange(FORMS + 1)),
        rows=kernel.leads(model.steps.reshape(-1, tags) / SCALE).reshape(FORMS + 1, 5, -1),
        ceilings=kernel.ceilings_of(model.is_allowed),
    )
    pairs = kernel.Pairs(model.row_of_pair.astype(np.int32), kernel.leads(model.pair_steps / SCALE))
    output = kernel.Output(tags=np.empty(len(ids), np.int32), confidence=np.empty(len(ids), np.uint8))
    kernel.tag(text, forms, pairs, tags - 1, output)
    return output


@pytest.mark.parametrize("tags", [1, 2, 16, 17, 18, 33, 45])
@pytest.mark.parametrize("spread", [1, 60, kernel.MAX_STEPS], ids=["ties", "close", "extreme"])
def test_the_vector_kernel_equals_a_scalar_one(tags, spread):
    random = np.random.default_rng(tags)
    model = random_model(random, tags, spread)
    sentences = [random.integers(FORMS, size=length) for length in (1, 2, 3, 250, 1, 40, 40, 40, 5)]
    places = [random.integers(3, size=len(sentence)) for sentence in sentences]
    expected = []
    for sentence, its_places in zip(sentences, places, strict=True):
        expected += tag_plainly(model, sentence, its_places)
    expected_tags, expected_confidence = zip(*expected, strict=True)

    output = tag_by_kernel(model, sentences, places)
    assert output.tags.tolist() == list(expected_tags)
    assert np.abs(output.confidence - np.array(expected_confidence)).max() < 0.501


@pytest.mark.parametrize("tags", [2, 17, 18])
def test_folding_adds_a_forms_rows_at_each_offset(tags):
    random = np.random.default_rng(tags)
    matrix = random.normal(0, 8, (50, tags)).astype(np.float32)  # some sums are clipped
    matrix[0] = 0
    slot_offsets = np.array([-2, -1, -1, 0, 0, 0, 1, 2])
    bias = random.normal(0, 1, (5, tags)).astype(np.float32)
    active_rows = random.integers(len(matrix), size=(FORMS + 1, len(slot_offsets)), dtype=np.int32)
    entries = random.integers(len(bias), size=FORMS, dtype=np.int32)  # none for the edge
    sums = np.zeros((FORMS + 1, 5, tags), np.float32)
    sums[:FORMS, 2] = bias[entries]
    for slot, offset in enumerate(slot_offsets):
        sums[:, 2 + offset] += matrix[active_rows[:, slot]]

    folded = np.full((FORMS + 1, 5, kernel.lanes_for(tags)), 99, np.int16)
    kernel.fold(active_rows, entries, kernel.Unfolded(matrix, slot_offsets, bias), folded)
    assert folded.tolist() == kernel.leads(sums.reshape(-1, tags)).reshape(folded.shape).tolist()


def test_a_row_holds_each_tags_lead_over_the_last():
    assert kernel.leads(np.array([[1.5, -1.5]])).tolist() == [[192] + [0] * 15]
