"""Code actions. None hands out an edit before its outcome has been checked."""
