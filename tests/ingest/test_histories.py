"""After any history of runs, the warehouse holds what a plain reference does. CORPUSDB_HISTORIES sets how many."""

import copy
import itertools
import os
import shutil
import tempfile
from collections import Counter
from pathlib import Path
from types import MappingProxyType
from unittest import mock

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from corpusdb import CorpusdbError
from tests.conftest import Bench, jsonl
from tests.languages.samples import ENGLISH, FINNISH, INDONESIAN

pytestmark = pytest.mark.slow

NAMES = st.sampled_from(["a.jsonl", "b.jsonl", "sub/c.jsonl", "d.jsonl"])
SHORT = ["Cats nap.", "The dogs will bark.", "We saw the bees. They hum.", " A  fox ran ", ""]
# In a feed, each of those stands for a text whose language is clear, or clearly unknown.
OF_A_FEED = dict(zip(SHORT, [ENGLISH, INDONESIAN, FINNISH, " 12  34 ", ""], strict=True))
SEED = "The old cats will see a dog. It is barking at the birds."
LANGUAGE_OF = {SEED: "en", ENGLISH: "en", INDONESIAN: "id", FINNISH: "fi"}
TEXTS = st.sampled_from(SHORT)
DOCUMENTS = st.lists(st.tuples(st.sampled_from([None, "1", "2", "3"]), TEXTS), max_size=4)
MODELS = st.sampled_from(["one", "two"])
UNIQUE = st.sampled_from([None, None, "id", "text", "none"])
CUT_OFF = "cut off"


class Killed(BaseException):
    pass


class History(RuleBasedStateMachine):
    """`disk` maps each file to its documents. `state` is what the warehouse should hold, and `past` what it held."""

    options = MappingProxyType({"method": "functional"})

    @initialize(documents=DOCUMENTS, size=st.sampled_from(["64", "200", "1MB"]))
    def start(self, documents, size):
        self.top = Path(tempfile.mkdtemp())
        self.environment = mock.patch.dict(os.environ, CORPUSDB_SHARD_SIZE=size)
        self.environment.start()
        self.places = itertools.count()
        self.disk = {}
        self.past = []
        self.is_collected = False
        self.bench = Bench(self.top / "project" / "warehouse")
        self.state = {"files": {}, "unique": "none", "models": set()}
        self.write("seed.jsonl", [("seed", SEED)])
        self.write("a.jsonl", documents)
        self.run("one", None, False, False)

    def teardown(self):
        if hasattr(self, "top"):
            self.environment.stop()
            shutil.rmtree(self.top)

    @property
    def folder(self):
        return self.bench.path.parent / "in"

    @rule(name=NAMES, documents=DOCUMENTS)
    def write(self, name, documents):
        self.bench.file(name, jsonl(*documents))
        self.disk[name] = documents

    @rule(name=NAMES)
    def cut_off(self, name):
        if name in self.state["files"]:
            self.bench.file(name, jsonl("A new text.") + '{"text": "It en')
            self.disk[name] = CUT_OFF

    @rule(name=NAMES, to=NAMES, is_copy=st.booleans())
    def copy_or_rename(self, name, to, is_copy):
        if name != to and self.disk.get(name, CUT_OFF) != CUT_OFF:
            self.write(to, self.disk[name])
            if not is_copy:
                self.delete(name)

    @rule(name=NAMES)
    def delete(self, name):
        if self.disk.pop(name, None) is not None:
            (self.folder / name).unlink()

    @rule(carry=st.sampled_from([shutil.move, shutil.copytree]))
    def move_project(self, carry):
        self.bench = Bench(Path(carry(self.bench.path.parent, self.top / f"copy{next(self.places)}")) / "warehouse")
        self.check()

    def source_numbers(self):
        manifest = self.bench._snapshot()
        sources = (manifest.feeds or manifest.corpora)["main"].sources
        return {source.key.rpartition("/in/")[2]: source.number for source in sources}

    def expected(self, model, unique, prune):
        files = dict(self.state["files"])
        numbers = self.source_numbers() if files else {}
        for name, documents in sorted(self.disk.items()):
            if documents == CUT_OFF:
                files.setdefault(name, [(None, "A new text.")])
                continue
            vanished = [old for old in files if old not in self.disk and files[old] == documents]
            if name not in files and vanished:  # a rename
                del files[min(vanished, key=numbers.get)]
            files[name] = documents
        files = {name: documents for name, documents in files.items() if name in self.disk or not prune}
        return {"files": files, "unique": unique or self.state["unique"], "models": self.state["models"] | {model}}

    @rule(model=MODELS, unique=UNIQUE, prune=st.booleans(), retrain=st.booleans())
    def run(self, model, unique, prune, retrain):
        for name in [name for name, held in self.disk.items() if held == CUT_OFF and name not in self.state["files"]]:
            self.delete(name)  # with no last good version, its good lines would load
        after = self.expected(model, unique, prune)
        options = {"unique": unique, "prune": prune, "retrain": retrain, "on_error": "skip", **self.options}
        self.record(self.bench.run(self.folder, model=model, **options), after)

    @rule(model=MODELS, unique=UNIQUE, prune=st.booleans(), renames=st.integers(0, 12))
    def kill(self, model, unique, prune, renames):
        """At a rename, which ends every durable write."""
        rename = Path.replace
        left = itertools.count(renames, -1)

        def replace(path, target):
            if next(left) <= 0 and "history" not in str(target) and "catalog" not in str(target):
                raise Killed
            return rename(path, target)

        try:
            with mock.patch.object(Path, "replace", replace):
                self.run(model, unique, prune, False)
        except Killed:
            self.check()

    @precondition(lambda self: len(self.past) > 1)
    @rule(data=st.data())
    def restore(self, data):
        run_id, state, was_collected = data.draw(st.sampled_from(self.past[1:]))
        try:
            self.record(self.bench.restore(run_id), state)
        except CorpusdbError as error:
            assert was_collected
            assert "gc" in str(error)
            self.check()

    @rule()
    def collect(self):
        self.bench.gc(0)
        self.past = [(run_id, state, True) for run_id, state, _ in self.past]
        self.check()

    def record(self, summary, after):
        before = self.state
        self.state = copy.deepcopy(after)
        self.past.append((summary["run_id"], before, False))
        earlier = Counter(shown(before))
        later = Counter(shown(after))
        assert summary["documents_added"] == (later - earlier).total()
        assert summary["documents_removed"] == (earlier - later).total()
        everyone = shown(after | {"unique": "none"})
        assert summary["duplicates"] == sum(
            any((id and id == other) or text == same for other, same in everyone[:n])
            for n, (id, text) in enumerate(everyone)
        )
        self.check()

    def check(self):
        documents = shown(self.state)
        assert self.bench.texts() == documents
        assert set(self.bench.column("select distinct model from tagged")) == self.state["models"]
        for model in self.state["models"]:
            self.check_tags(model, [text for _, text in documents])

    def check_tags(self, model, texts):
        fresh = list(itertools.chain(*self.bench.model(model).tag(texts)))
        tagged = f"from tagged join documents using (doc_id) where model = '{model}'"
        assert self.bench.rows(f"select form, tag {tagged} order by source, doc_id, sentence, position") == fresh
        counts = self.bench.rows(f"select form, tag, n from word_counts where model = '{model}'")
        assert {(form, tag): n for form, tag, n in counts} == Counter(fresh)


class FeedHistory(History):
    """The same with --by-language, where `state["models"]` has what the models' names start with."""

    options = MappingProxyType({"method": "window", "by_language": True})

    @rule(name=NAMES, documents=DOCUMENTS)
    def write(self, name, documents):
        super().write(name, [(id, OF_A_FEED.get(text, text)) for id, text in documents])

    def expected(self, model, unique, prune):
        return super().expected(model, unique, prune) | {"latest": model}

    def record(self, summary, after):
        added = Counter(shown(after)) - Counter(shown(self.state))
        assert summary["languages"] == Counter(LANGUAGE_OF.get(text, "und") for _, text in added.elements())
        super().record(summary, after)

    def check(self):
        documents = shown(self.state)
        assert self.bench.texts() == documents
        languages = [LANGUAGE_OF.get(text, "und") for _, text in documents]
        assert self.bench.column("select corpus[6:] from documents order by source, doc_id") == languages
        models = self.bench.column("select distinct model from tagged")
        assert {f"{self.state['latest']}-{lang}" for lang in languages if lang in ("en", "id")} <= set(models)
        for model in models:
            self.check_tags(model, [text for _, text in documents if LANGUAGE_OF.get(text) == model[-2:]])
        assert self.bench.verify()["damaged"] == {}


def shown(state):
    documents = [document for _, documents in sorted(state["files"].items()) for document in documents]
    if state["unique"] == "id":
        return [(i, text) for n, (i, text) in enumerate(documents) if not i or i not in dict(documents[n + 1 :])]
    if state["unique"] == "text":
        return [(i, text) for n, (i, text) in enumerate(documents) if text not in [t for _, t in documents[:n]]]
    return documents


@pytest.mark.filterwarnings("ignore::hypothesis.errors.HypothesisWarning")
class TestHistory(History.TestCase):
    settings = settings(
        max_examples=int(os.environ.get("CORPUSDB_HISTORIES", "4")), stateful_step_count=25, phases=[Phase.generate]
    )


@pytest.mark.filterwarnings("ignore::hypothesis.errors.HypothesisWarning")
class TestFeedHistory(FeedHistory.TestCase):
    settings = TestHistory.settings
