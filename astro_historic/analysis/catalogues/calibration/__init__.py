"""From an old catalogue to the modern sky: its stars, its system and its slips."""
