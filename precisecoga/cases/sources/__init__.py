"""From a file as people save it to its cells, for cases and matrices alike."""
