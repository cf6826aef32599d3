"""A study's plan, and its four stages: data, model, extremizer and sampling."""
