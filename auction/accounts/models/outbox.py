import uuid

from django.db import models
from django.utils import timezone


class Letter(models.Model):
    """An email that the mail server has not taken yet."""

    uid = models.UUIDField(default=uuid.uuid4)
    to = models.EmailField()
    subject = models.TextField()
    body = models.TextField()
    written_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now, db_index=True)
    tries = models.PositiveIntegerField(default=0)
