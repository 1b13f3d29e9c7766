"""The records, a file for each family. Adding a function is adding one record."""
