"""The search for misprints, in single rows and in runs of rows."""
