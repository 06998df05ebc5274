"""Slow or periodic work beside clearing. Each module has its Celery tasks, and its `CHORES` for the sweep."""
