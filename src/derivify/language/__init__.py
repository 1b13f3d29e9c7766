"""Terms, claims, results, errors and printing. It uses no other room."""
