"""What the doors share: options, outcomes, the handle, COMM, units, printing and callbacks."""
