"""The `async` back end: the same programs over SimPy links with random delays and faults."""
