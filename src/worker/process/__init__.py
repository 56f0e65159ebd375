"""The processes: a supervisor, and the sessions that it starts."""
