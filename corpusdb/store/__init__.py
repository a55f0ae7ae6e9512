"""The warehouse on disk: immutable files, the manifest that lists them, and the SQL views over them."""
