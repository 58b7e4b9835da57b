"""The exit statuses. The last two are those that a shell gives for the signals."""

OK = 0
FAILED = 1
BAD_USAGE = 2
INTERRUPTED = 130
CLOSED_PIPE = 141
