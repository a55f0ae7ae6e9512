"""A model's lemmas as they are stored: null where they equal the form, which is mostly."""

import numpy as np
import pyarrow as pa

from corpusdb.store.manifest import LEMMA


def lemmas_of(tokens: pa.Table) -> pa.Array:
    """The model's lemma of each token, as a dictionary array; all null if it has none."""
    if LEMMA not in tokens.column_names:
        return pa.nulls(len(tokens), pa.string()).dictionary_encode()
    forms, given = (_encoded(tokens[name]) for name in ("form", LEMMA))
    own = given.indices.fill_null(-1).to_numpy()
    indices = np.where(own < 0, forms.indices.to_numpy(), own + np.int32(len(forms.dictionary)))
    return pa.DictionaryArray.from_arrays(indices, pa.concat_arrays([forms.dictionary, given.dictionary]), safe=False)


def _encoded(column: pa.ChunkedArray) -> pa.DictionaryArray:
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return array if pa.types.is_dictionary(array.type) else array.dictionary_encode()
