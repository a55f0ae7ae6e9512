"""Where work runs: the job that commits, its executors, its resources and its progress."""
