"""What the interfaces share: options, outcomes, the handle, COMM, units, printing and callbacks."""
