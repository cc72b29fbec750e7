"""What touches the system: files, terminals, threads, warnings, pickles and the processor."""
