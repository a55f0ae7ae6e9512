"""How the columns of tokens are best stored, whichever writer stores them."""

# Integers that mostly rise in small steps. Delta coding stores them in a few bits.
DELTA_CODED = frozenset({"doc_id", "sentence", "start"})
# Its codes are as good as random, and searches read it most.
UNCOMPRESSED = frozenset({"tag"})
MOST_CODED = 1 << 16  # a number with no more values than this is stored as a code
PAGE_ROWS = 1 << 18
ZSTD_LEVEL = 1
CREATED_BY = "corpusdb"  # in the footer of a file from our own writer
