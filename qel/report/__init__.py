"""Metrics, figures and reports, made from results alone."""
