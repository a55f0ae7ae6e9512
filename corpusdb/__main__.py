"""`python -m corpusdb …` is `corpusdb …`."""

from corpusdb.commands import main

main()
