"""Why a query's test cannot be run, or must be a mistake."""

import re
from dataclasses import replace

import polars as pl

from corpusdb.analysis.search.regexes import RegexError, matching_values, translate
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.syntax import ANY_FEATURE, Atom, suggestion
from corpusdb.store.columns import FEATURES, FINE_TAG, TAG


def problem_with(atom: Atom, scope: Scope) -> str | None:
    """A message for the user; None if there is no problem."""
    return scope.why_missing(atom.attribute) or _regex_problem(atom) or _value_problem(atom, scope)


def _regex_problem(atom: Atom) -> str | None:
    probe = pl.Series([""])
    try:
        probe.str.contains(translate(atom))  # alone too, since a)|(b is valid once it is put in brackets
        matching_values(replace(atom, feature=None), probe)
    except RegexError as error:
        return str(error)
    except pl.exceptions.PolarsError as error:
        causes = re.findall(r"(?m)^error: (.*)", str(error))
        cause = causes[-1] if causes else "it is too large"
        return f"this regular expression cannot be run ({cause}). Put \\ before a sign meant as it is."
    return None


def _value_problem(atom: Atom, scope: Scope) -> str | None:
    """Tags and features have few values, so a test that none of them passes is surely a mistake."""
    if atom.attribute == TAG.name:
        return _unmatched(atom, "tag", scope.tags)
    if atom.attribute == FINE_TAG.name:
        return _unmatched(atom, "fine tag", scope.fine_tags)
    if atom.attribute != FEATURES.name or atom.feature is None:
        return None
    if atom.feature == ANY_FEATURE:
        spelled = [f"{name}={value}" for name, values in scope.features.items() for value in _with_parts(values)]
        return _unmatched(atom, "feature", spelled)
    if atom.feature not in scope.features:
        return f'no token here can have the feature "{atom.feature}". {suggestion(atom.feature, scope.features)}'
    return _unmatched(atom, f"value of {atom.feature}", _with_parts(scope.features[atom.feature]))


def _with_parts(values: list[str]) -> list[str]:
    """Acc,Dat counts as Acc and as Dat too."""
    return sorted({part for value in values for part in (value, *value.split(","))})


def _unmatched(atom: Atom, what: str, known: list[str]) -> str | None:
    """Each entry in a list like "NOUN|VERP" must match too."""
    values = pl.Series(known, dtype=pl.String)
    is_list = re.fullmatch(r"[\w|=]+", atom.pattern)
    patterns = atom.pattern.split("|") if is_list else [atom.pattern]
    for pattern in patterns:
        if not matching_values(replace(atom, pattern=pattern, feature=None), values).any():
            return f'no {what} matches "{pattern}". {suggestion(pattern, known)}'
    return None
