"""Writers: results for the terminal, and as files."""
