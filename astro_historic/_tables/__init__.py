"""Tables in and out: column names, the readers of columns, and results."""
