"""Tagging stored shards: each that a model has not tagged is read, tagged and written again."""

from dataclasses import dataclass

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.languages.codes import UNKNOWN
from corpusdb.languages.pack import built_in_codes, differ, differ_as_codes
from corpusdb.store import checkpoints
from corpusdb.store.columns import CORE_COLUMNS, READINGS
from corpusdb.store.files import File, fingerprint, read_table
from corpusdb.store.manifest import Corpus, Manifest, StoredModel
from corpusdb.tagging.shard_writer import ShardWriter, WrittenTokens, counts_for, record


@dataclass(frozen=True)
class _TagTask:
    """One shard to tag."""

    writer: ShardWriter
    tokens: File
    columns: list[str]  # those to carry over into the new file

    @property
    def key(self) -> str:
        return f"tag-{fingerprint(self.writer.key, self.tokens, self.columns)}"

    def run(self) -> WrittenTokens:
        return checkpoints.once(self.writer.root, self.key, WrittenTokens, self._tag)

    def _tag(self) -> WrittenTokens:
        return self.writer.write(read_table(self.writer.root, self.tokens, self.columns, encoded=True))


def tag(job: Job, corpus_name: str, model_name: str) -> None:
    """The job `tag`, and the last step of `run` and `train`."""
    job.manifest.model(model_name)  # an unknown model is named before an unknown corpus
    with job.timed("tag"):
        job.summary.add_tagged(bring_up_to_date(job, corpus_name, model_name))
    job.summary.corpus = job.summary.corpus or corpus_name
    name_model(job, model_name)


def name_model(job: Job, name: str) -> None:
    """Say in the summary which model the job is about."""
    model = job.manifest.model(name)
    job.summary.model = name
    job.summary.method = model.method
    job.summary.version = model.version


def is_misapplied(model: StoredModel, corpus: Corpus) -> bool:
    """Whether a model is certainly for another language than a corpus's."""
    lang = corpus.detected or corpus.lang
    if model.options.get("encoder"):
        return differ_as_codes(model.lang, lang)
    is_detected = bool(corpus.detected or corpus.feed) and lang != UNKNOWN
    if is_detected and lang not in built_in_codes():
        return model.lang in built_in_codes() and not methods.needs_no_pack(model.method, model.options)
    return differ(model.lang, lang)


def suitable_models(manifest: Manifest, corpus_name: str) -> list[str]:
    """The models that have tagged a corpus, or that may be for its language."""
    corpus = manifest.corpus(corpus_name)
    models = manifest.models.items()
    return [name for name, model in models if name in corpus.tagged or not is_misapplied(model, corpus)]


def bring_up_to_date(job: Job, corpus_name: str, model_name: str) -> int:
    """Tag the shards that lack this model's tags. Returns how many tokens that was.

    The new file holds the token columns too, so it replaces a shard's `tokens`, unless that is another model's file.
    """
    corpus = job.manifest.corpus(corpus_name)
    model = job.manifest.model(model_name)
    if is_misapplied(model, corpus):
        lang = corpus.detected or corpus.lang
        job.warn(f'the model "{model_name}" is for {model.lang}, but the corpus "{corpus_name}" is {lang}')
    tagged = corpus.tagged.setdefault(model_name, {})
    shards = [shard for shard in corpus.ordered_shards() if not job.is_intact(tagged.get(shard.name))]
    of_other_models = {file for name, files in corpus.tagged.items() if name != model_name for file in files.values()}

    writer = ShardWriter(job.root, model)
    tasks = []
    for shard in shards:
        input_columns = [READINGS] if shard.tokens in of_other_models else shard.input_columns
        tasks.append(_TagTask(writer, shard.tokens, [*CORE_COLUMNS, *input_columns]))
    results = job.map("tagging", _TagTask.run, tasks, [shard.tokens.rows for shard in shards])
    job.spent_checkpoints.update(task.key for task in tasks)

    for shard, written in zip(shards, results, strict=True):
        tagged[shard.name] = record(job, corpus, written)
        if shard.tokens not in of_other_models:
            shard.tokens = written.file
    counts_for(job, corpus.tagged_by(model_name))
    return sum(shard.size for shard in shards)
