"""The jobs that change or read a warehouse, each as tasks over shards that an executor maps."""
