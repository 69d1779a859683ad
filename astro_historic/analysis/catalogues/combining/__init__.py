"""The long-term proper motions of stars, from several calibrated catalogues."""
