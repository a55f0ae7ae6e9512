"""The commands that make the weights which ship in the package: `make layer`, and then `make ready`.

They learn from the unlabelled `novels/` and `news/` in `$CORPUSDB_DATA`, and from nothing else.
"""
