from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from auction.accounts import invitations
from auction.core.errors import Refusal


class Command(BaseCommand):
    help = "Print a link, good for one use, at which a new admin chooses a password. No mail is sent."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", help="the admin's email address, which is also their user name")

    def handle(self, *args: Any, email: str, **options: Any) -> None:
        try:
            self.stdout.write(invitations.admin_link(email))
        except Refusal as refusal:
            raise CommandError(refusal.message) from refusal
