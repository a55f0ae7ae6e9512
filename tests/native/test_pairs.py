from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.native.pairs import counts_of, pairs_of

FORM_COUNT = 4
TOKENS = st.lists(st.tuples(st.integers(0, FORM_COUNT - 1), st.integers(0, 3), st.booleans()), min_size=1, max_size=40)


@given(TOKENS)
def test_pairs_are_numbered_and_counted_as_a_dict_would(tokens):
    forms, tags, is_marked = (np.array(column) for column in zip(*tokens, strict=True))
    keys = [(form, tag) for form, tag, _ in tokens]
    counts = Counter(keys)
    marked_counts = Counter((form, tag) for form, tag, marked in tokens if marked)

    pairs = pairs_of(forms, FORM_COUNT, tags)
    assert pairs.ids.tolist() == [list(counts).index(key) for key in keys]
    assert pairs.first_tokens.tolist() == [keys.index(key) for key in counts]
    assert counts_of(pairs, is_marked).tolist() == [[counts[key], marked_counts[key]] for key in counts]
