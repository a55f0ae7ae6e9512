"""How text gets in: from input files to shards. `run.py` is the main job, and a good place to start."""
