"""The Python interface. Each command is one call here.

The methods import what they need when they are called, so that a command loads only its own libraries. `docs/api.md`
is generated from their docstrings, and the tests run their examples.
"""

from corpusdb.api.exports import Exports
from corpusdb.api.jobs import Jobs
from corpusdb.api.maintenance import Maintenance
from corpusdb.api.models import Models
from corpusdb.api.queries import Queries
from corpusdb.api.search import Search
from corpusdb.ingest.options import LoadOptions

__all__ = ["LoadOptions", "Warehouse"]


class Warehouse(Jobs, Search, Queries, Exports, Models, Maintenance):
    """A folder of corpora, models and tags.

    Each call that writes is one job: it commits whole, or not at all. Each call that reads sees one whole commit, and
    blocks no writer. Every failure that a user can act on raises `CorpusdbError`.
    """
