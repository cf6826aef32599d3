"""MLflow logging. It runs in the flow's own process and outside the cached tasks, whose bodies a cache hit skips."""
