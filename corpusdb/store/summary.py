"""What a job did: the record that `--json` prints, that a call returns, and that the view `runs` keeps."""

from typing import Any

import msgspec
from msgspec import UNSET, UnsetType

MAX_WARNINGS = 100


class Summary(msgspec.Struct):
    """To add a figure, add a field. One that a job leaves unset is not among the keys of its summary."""

    # Every job has these, whether or not it fails.
    command: str
    run_id: str | None = None
    outcome: str = "failed"  # or succeeded, or interrupted
    documents_added: int = 0
    documents_removed: int = 0
    duplicates: int = 0
    rejects: int = 0
    warnings: list[str] = []
    languages: dict[str, int] = {}  # the documents added, by their detected language

    # Loading.
    files_loaded: int | UnsetType = UNSET
    files_unchanged: int | UnsetType = UNSET
    files_pruned: int | UnsetType = UNSET
    files_passed_over: int | UnsetType = UNSET
    passed_over: list[str] | UnsetType = UNSET  # the first few of them
    tokens_loaded: int | UnsetType = UNSET
    documents_empty: int | UnsetType = UNSET  # of those loaded, the ones with no text; in CSV, the rows left out
    rows_unmatched: int | UnsetType = UNSET  # of --metadata
    documents_undescribed: int | UnsetType = UNSET  # by --metadata

    # The corpus, as the job leaves it.
    corpus: str | UnsetType | None = UNSET
    lang: str | UnsetType = UNSET
    documents: int | UnsetType = UNSET
    sentences: int | UnsetType = UNSET
    tokens: int | UnsetType = UNSET

    # With --by-language. `corpus` and `model` are then what the names of each language's start with.
    corpora: dict[str, dict[str, Any]] | UnsetType = UNSET  # by name: lang, documents, tokens, model, trained
    untagged: list[str] | UnsetType = UNSET  # the languages that have no pack and no model

    # Training and tagging.
    model: str | UnsetType | None = UNSET
    method: str | UnsetType = UNSET
    version: int | UnsetType = UNSET
    trained: bool | UnsetType = UNSET
    rules: int | UnsetType = UNSET
    words: int | UnsetType = UNSET
    tokens_tagged: int | UnsetType = UNSET
    also_tagged: dict[str, int] | UnsetType = UNSET  # tokens, by each other model that `run` brought up to date

    # Maintenance.
    restored_run: str | UnsetType = UNSET
    restored_commit: int | UnsetType = UNSET
    files_removed: int | UnsetType = UNSET
    files_spared: int | UnsetType = UNSET
    bytes_freed: int | UnsetType = UNSET

    # How it ended.
    stages: dict[str, float] | UnsetType = UNSET  # the seconds of each
    commit: int | UnsetType = UNSET  # set once the work is in
    error: str | UnsetType | None = UNSET
    seconds: float | UnsetType = UNSET

    def add_warning(self, message: str) -> None:
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(message)

    def add_tagged(self, tokens: int) -> None:
        self.tokens_tagged = (self.tokens_tagged or 0) + tokens

    def add_time(self, stage: str, seconds: float) -> None:
        stages = self.stages or {}
        self.stages = stages | {stage: round(stages.get(stage, 0) + seconds, 3)}

    def as_dict(self) -> dict[str, Any]:
        """As programs get it."""
        return msgspec.to_builtins(self)
