"""History files: their format, the problem they belong to, and how a solve resumes from one."""
