"""Our own Parquet writer, for the files of tokens. Every other table goes through Arrow's.

Arrow's writer looks for runs value by value. Token columns are already codes or rising numbers, so here they are only
packed and compressed. `benchmarks/parquet_writer.py` measures what that gains.

`writer.py` is for shards, and `portable.py` for exports. Both leave the layout of the file to `row_groups.py`.
`reader.py` reads a shard's strings back, for searches and exports.

`page_headers.py` and `decoded_size.py` go the other way: they measure a file from elsewhere before Arrow reads it.
"""
