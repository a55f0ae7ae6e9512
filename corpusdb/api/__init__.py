"""The Python interface. The commands wrap it."""

from corpusdb.api.base import Summary
from corpusdb.api.jobs import Inputs, Jobs, LoadOptions
from corpusdb.api.questions import Questions

__all__ = ["Inputs", "LoadOptions", "Summary", "Warehouse"]


class Warehouse(Jobs, Questions):
    """A folder of corpora, models and tags. Each writing call is one job: it commits whole, or not at all.

    Every failure that a user can act on raises `CorpusdbError`.
    """
