"""Prefect flows, the command line that starts them, and the servers that they use."""
