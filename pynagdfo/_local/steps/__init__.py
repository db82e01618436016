"""Where the next point goes: trust-region, geometry and failure-avoiding steps."""
