"""The verdict on each of `questions`, from the search and the provers."""
