"""Launcher for a checkout: `python cli.py …` is `corpusdb …`."""

from corpusdb.commands import main

if __name__ == "__main__":
    main()
