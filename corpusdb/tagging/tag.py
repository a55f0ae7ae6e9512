"""Tagging stored shards: each that a model has not tagged is read, tagged and written again."""

from functools import partial

from corpusdb.engine.job import Job
from corpusdb.languages.pack import differ
from corpusdb.store import checkpoints
from corpusdb.store.columns import CORE_COLUMNS, READINGS
from corpusdb.store.files import File, fingerprint, read_table
from corpusdb.tagging.shard_writer import ShardWriter, WrittenTokens, counts_for, record


def tag(job: Job, corpus_name: str, model_name: str) -> None:
    model = job.manifest.model(model_name)
    with job.timed("tag"):
        job.add(tokens_tagged=bring_up_to_date(job, corpus_name, model_name))
    job.summary.setdefault("corpus", corpus_name)
    job.summary |= {"model": model_name, "method": model.method, "version": model.version}


def bring_up_to_date(job: Job, corpus_name: str, model_name: str) -> int:
    """Returns the tokens tagged. The new file replaces a shard's `tokens`, unless that is another model's file."""
    corpus, model = job.manifest.corpus(corpus_name), job.manifest.model(model_name)
    if differ(model.lang, corpus.lang):
        job.warn(f'the model "{model_name}" is for {model.lang}, but the corpus "{corpus_name}" is {corpus.lang}')
    tagged = corpus.tagged.setdefault(model_name, {})
    shards = [s for s in corpus.ordered_shards() if s.name not in tagged or not job.is_intact(tagged[s.name])]
    held = {file for name, files in corpus.tagged.items() if name != model_name for file in files.values()}
    writer, tasks = ShardWriter(job.root, model), []
    for shard in shards:
        columns = [*CORE_COLUMNS, *([READINGS] if shard.tokens in held else shard.input_columns)]
        tasks.append((f"tag-{fingerprint(writer.key, shard.tokens, columns)}", shard.tokens, columns))
    results = job.map("tagging", partial(_tag_shard, writer), tasks, [shard.tokens.rows for shard in shards])
    for shard, stored in zip(shards, results, strict=True):
        tagged[shard.name] = record(job, corpus, stored)
        if shard.tokens not in held:
            shard.tokens = stored.file
    job.spent_checkpoints.update(task[0] for task in tasks)
    counts_for(job, corpus.tagged_by(model_name))
    return sum(shard.size for shard in shards)


def _tag_shard(writer: ShardWriter, task: tuple[str, File, list[str]]) -> WrittenTokens:
    key, file, columns = task
    return checkpoints.once(
        writer.root, key, WrittenTokens, lambda: writer(read_table(writer.root, file, columns, encoded=True))
    )
