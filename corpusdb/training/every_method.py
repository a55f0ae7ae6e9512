"""The job of `compare --train`: train the methods that a corpus has no model of, and tag it with them all."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from msgspec import UNSET

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, MachineError, UsageError, unknown
from corpusdb.store.manifest import Manifest, check_name
from corpusdb.tagging.tag import suitable_models, tag
from corpusdb.training.train import options_for, train


class Entrant(NamedTuple):
    """A model to be compared."""

    model: str
    method: str
    failure: str | None = None  # why it could not be trained


def entrants(manifest: Manifest, corpus: str, asked: Sequence[str], *, may_train: bool) -> list[Entrant]:
    """The models that the user named, or else all that suit the corpus, in the order of their methods.

    If it `may_train`, there is a model to come for each method that has none; a method's name may then be asked for.
    """
    if not manifest.corpus(corpus).tokens:
        raise UsageError(f'the corpus "{corpus}" has no tokens to compare models on. Load some text into it.')
    if asked:
        return list(dict.fromkeys(_named_entrant(manifest, corpus, name, may_train) for name in asked))
    found = [Entrant(name, manifest.models[name].method) for name in suitable_models(manifest, corpus)]
    if may_train:
        present = {entrant.method for entrant in found}
        found += [_new_entrant(manifest, corpus, method) for method in methods.NAMES if method not in present]
    if not found:
        raise UsageError(f'there is no model for the corpus "{corpus}". Pass --train to train one of each method.')
    return sorted(found, key=lambda entrant: (methods.NAMES.index(entrant.method), entrant.model))


def _named_entrant(manifest: Manifest, corpus: str, name: str, may_train: bool) -> Entrant:
    """A method's name stands for its model for this corpus, whatever that is called."""
    suitable = suitable_models(manifest, corpus)
    if name in methods.NAMES and name not in suitable:
        of_method = sorted(model for model in suitable if manifest.models[model].method == name)
        if of_method:
            return Entrant(of_method[0], name)
        if may_train:
            return _new_entrant(manifest, corpus, name)
    if name in manifest.models:
        return Entrant(name, manifest.models[name].method)
    if name in methods.NAMES:
        raise UsageError(f'there is no model named "{name}" yet. Pass --train to train it.')
    raise unknown("model", name, {*manifest.models, *(methods.NAMES if may_train else [])}, "Pass --train.")


def _new_entrant(manifest: Manifest, corpus: str, method: str) -> Entrant:
    """It is named as `run` would name it. If a model for other text has that name, the corpus's is added."""
    feed = manifest.corpus(corpus).feed
    usual = method + corpus.removeprefix(feed) if feed else method  # so hmm-fr for main-fr
    numbered = (f"{method}-{corpus}-{number}" for number in itertools.count(2))
    names = itertools.chain([usual, f"{method}-{corpus}"], numbered)
    free = next(name for name in names if name not in manifest.models)
    return Entrant(check_name("model", free), method)


def train_and_tag(job: Job, corpus: str, asked: Sequence[str]) -> list[Entrant]:
    """Bring the tags of every entrant up to date, and return them. One that cannot learn from this corpus says why."""
    planned = entrants(job.manifest, corpus, asked, may_train=True)
    finished = []
    with job.reporter.stage("methods", len(planned)) as advance:
        for entrant in planned:
            finished.append(_prepared(job, corpus, entrant))
            advance(1)
    _say_how_to_choose(job, corpus)
    summary = job.summary
    summary.model = summary.method = summary.version = summary.rules = summary.words = UNSET  # they were the last one's
    return finished


def _say_how_to_choose(job: Job, corpus: str) -> None:
    """With several models' tags, other commands no longer know which is meant, and `run` has more to do."""
    taggers = job.manifest.corpus(corpus).tagged
    if len(taggers) > max(1, len(job.before.corpus(corpus).tagged)):
        job.reporter.say(
            f'{len(taggers)} models have now tagged "{corpus}". Name one with --model when you search or export. '
            "`run` keeps all their tags up to date; `corpusdb drop --model NAME` removes one."
        )


def _prepared(job: Job, corpus: str, entrant: Entrant) -> Entrant:
    """Train one model if it is missing, and tag the corpus with it."""
    if entrant.model not in job.manifest.models:
        job.reporter.say(f"training {entrant.model}")
        try:
            train(job, entrant.model, method=entrant.method, corpora=[corpus], options=options_for(entrant.method, {}))
        except MachineError:
            raise
        except CorpusdbError as error:
            job.summary.add_warning(f"{entrant.method} was not trained: {error}")
            return entrant._replace(failure=f"`train` refuses: {error}")
    tag(job, corpus, entrant.model)
    return entrant
