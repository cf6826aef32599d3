"""Frozen, validated settings. The same models serve TOML files, flags, Prefect's forms, cache keys and MLflow."""
