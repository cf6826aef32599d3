"""The four stages for a user's table: data, model, extremizer and sampling."""
