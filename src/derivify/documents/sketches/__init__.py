"""A quick look at a loosely read equation, at a few generic choices of all that is unknown in it.

It chooses among readings, and finds repairs. It never refutes, and never proves.

    finite -> sorts -> values -> views
"""
