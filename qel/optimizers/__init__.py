"""Optimisers that treat the leading axis as independent seeds, and never wait on the device between steps."""
