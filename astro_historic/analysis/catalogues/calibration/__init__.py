"""From an old catalogue to the modern sky: matching, fitting and misprints."""
