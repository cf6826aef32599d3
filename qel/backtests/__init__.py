"""The four stages of a backtest: hide a table's best rows, and see which method finds them again."""
