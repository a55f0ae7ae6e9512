"""The commands that make the generated files of the package: `make layer`, then `make ready`; and `make kernels`.

The weights learn from the unlabelled `novels/` and `news/` in `$CORPUSDB_DATA`, and from nothing else.
"""
