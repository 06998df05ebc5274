from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from auction.accounts import two_step
from auction.accounts.models import User
from auction.core.errors import Refusal


class Command(BaseCommand):
    help = "Turn off two-step sign-in for someone who has lost their device and their recovery codes."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        user = User.objects.filter(username__iexact=username, is_active=True).first()
        if user is None:
            raise CommandError(f"Nobody has the user name {username}.")
        try:
            two_step.reset_for(None, user)
        except Refusal as refusal:
            raise CommandError(refusal.message) from refusal
        self.stdout.write(f"Two-step sign-in is off for {user.username}.")
