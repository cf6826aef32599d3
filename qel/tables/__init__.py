"""Users' tables: from a file or a DataFrame to a space, measured points and their outcomes."""
