"""From a step that holds to a function."""
