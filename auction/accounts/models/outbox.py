import uuid

from django.db import models


class Letter(models.Model):
    """An email that the mail server has not taken yet."""

    uid = models.UUIDField(default=uuid.uuid4)
    to = models.EmailField()
    subject = models.TextField()
    body = models.TextField()
    written_at = models.DateTimeField()
    due_at = models.DateTimeField(db_index=True)
    tries = models.PositiveIntegerField(default=0)
