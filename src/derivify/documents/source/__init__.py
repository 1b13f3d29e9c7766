"""The displays of a LaTeX file, with their numbers, directives and prose. No meaning is given."""
