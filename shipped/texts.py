"""The text that shipped weights learn from: a language's news, and its novels if there are any."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import langcodes
import numpy as np

from benchmarks.measuring import DATA
from corpusdb import Warehouse
from corpusdb.commands.console import Console
from corpusdb.encoder import sampling
from corpusdb.engine.job import Job, scratch_job
from corpusdb.engine.resources import Resources
from corpusdb.languages.pack import Pack
from corpusdb.native.arrays import Array
from corpusdb.store import commits
from corpusdb.text.sentences import Sentences
from corpusdb.training.data import ShardData, shards_of

NEWS = "news"
NOVELS = "novels"


class NewsAndNovels(ShardData):
    """The news is scarce, and nearer to today's text. So a sample starts with it, and the encoder reads it all."""

    def __init__(self, job: Job, lang: str, novel_tokens: int) -> None:
        """The encoder reads `novel_tokens` of the novels besides."""
        shards = [shard for corpus in job.manifest.corpora for shard in shards_of(job.manifest, corpus)]
        super().__init__(job, shards, Pack(lang), key=lang)
        self.novel_tokens = novel_tokens

    def sample(self, tokens: int, seed: int, corpus: str | None = None) -> Sentences:
        corpora = [name for name in (NEWS, NOVELS) if name in self.job.manifest.corpora]
        return Sentences.joined([ShardData.sample(self, tokens, seed, name) for name in corpora])

    def choose_for_encoder(self, sample: Sentences, tokens: int) -> Array:
        news, novels = np.split(np.arange(len(sample.lengths)), [self.job.manifest.corpus(NEWS).sentences])
        return np.concatenate([news, novels[sampling.covering(sample.select(novels), self.novel_tokens)]])


@contextmanager
def loaded(lang: str) -> Iterator[Job]:
    """A job on a temporary warehouse with the language's text."""
    with tempfile.TemporaryDirectory(prefix="corpusdb-") as folder:
        warehouse = Warehouse(Path(folder, "warehouse"))
        warehouse.load(NEWS, DATA / NEWS / f"{langcodes.get(lang).to_alpha3()}.txt.gz", lang=lang)
        if (DATA / NOVELS / lang).is_dir():
            warehouse.load(NOVELS, DATA / NOVELS / lang, lang=lang)
        with scratch_job(warehouse.path, commits.read(warehouse.path), Resources.of(), Console()) as job:
            yield job
