"""The servers that commands start: Prefect's and MLflow's, always on loopback."""
