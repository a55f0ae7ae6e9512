import math

import numpy as np
import pytest

from corpusdb.methods.auto import kernel
from corpusdb.native.vectors import HOPELESS, SCALE

FORMS, GROUPS = 30, 4


def scalar(sentence, places, steps, groups, allowed, pair_index, pair_steps):
    """Each token's tag and confidence, one number at a time."""
    padded = [FORMS, FORMS, *sentence, FORMS, FORMS]
    for n, form in enumerate(sentence):
        others = groups[padded[n + 1]], groups[padded[n + 3]], places[n]
        scores = {}
        for tag in np.flatnonzero(allowed[form]).tolist():
            scores[tag] = sum(int(steps[padded[n + offset], offset, tag]) for offset in range(5))
            scores[tag] += sum(int(pair_steps[pair_index[p, groups[form], o], tag]) for p, o in enumerate(others))
        best = max(scores, key=scores.get)
        behind = [scores[best] - score for score in scores.values()]
        yield best, 100 / sum(math.exp(-gap / SCALE) for gap in behind if gap < HOPELESS)


@pytest.mark.parametrize("tags", [1, 2, 16, 17, 18, 33, 45])
@pytest.mark.parametrize("spread", [1, 60, kernel.LIMIT], ids=["ties", "close", "extreme"])
def test_the_vector_kernel_equals_a_scalar_one(tags, spread):
    random = np.random.default_rng(tags)
    steps, pair_steps = (random.integers(-1, 2, (*shape, tags)) * spread for shape in ((FORMS + 1, 5), (9,)))
    groups, pair_index = random.integers(GROUPS, size=FORMS + 1), random.integers(9, size=(3, GROUPS, GROUPS))
    allowed = random.random((FORMS + 1, tags)) < np.linspace(0, 2, FORMS + 1)[:, None]
    allowed[np.arange(FORMS + 1), random.integers(tags, size=FORMS + 1)] = True
    sentences = [random.integers(FORMS, size=length) for length in (1, 2, 3, 250, 1, 40, 40, 40, 5)]
    places = [random.integers(3, size=len(sentence)) for sentence in sentences]

    ids, sentence_offsets = np.concatenate(sentences).astype(np.int32), np.cumsum([0, *map(len, sentences)])
    ids.flags.writeable = False
    facts = np.column_stack([np.arange(FORMS + 1), groups, np.arange(FORMS + 1)]).astype(np.int32)
    rows = kernel.leads(steps.reshape(-1, tags) / SCALE).reshape(FORMS + 1, 5, -1)
    chosen, confidence = np.empty(len(ids), np.int32), np.empty(len(ids), np.uint8)
    kernel.tag(
        kernel.Text(ids, sentence_offsets, np.concatenate(places).astype(np.int8)),
        kernel.Forms(facts, rows, kernel.ceilings_of(allowed)),
        kernel.Pairs(pair_index.astype(np.int32), kernel.leads(pair_steps / SCALE)),
        tags - 1,
        chosen,
        confidence,
    )

    model = steps, groups, allowed, pair_index, pair_steps
    expected = [pair for one, where in zip(sentences, places, strict=True) for pair in scalar(one, where, *model)]
    assert chosen.tolist() == [tag for tag, _ in expected]
    assert np.abs(confidence - np.array([percent for _, percent in expected])).max() < 0.501
