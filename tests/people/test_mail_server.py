"""What becomes of a letter for each thing that a mail server can say, or fail to say."""

import socketserver
import threading

import pytest

from auction.accounts import mail
from auction.accounts.models.outbox import Letter


class MailServer(socketserver.StreamRequestHandler):
    def handle(self):
        self.reply("greeting", 220)
        for line in self.rfile:
            verb = line[:4].decode().upper()
            if verb == "DATA":
                self.wfile.write(b"354 Go on\r\n")
                next(line for line in self.rfile if line == b".\r\n")
            self.reply(verb, 250)

    def reply(self, step, usual):
        if code := self.server.replies.get(step, usual):
            self.wfile.write(b"%d About someone@example.test\r\n" % code)


@pytest.mark.parametrize(
    ("step", "code", "kept", "cause"),
    [
        ("RCPT", 550, False, "given up: SMTPRecipientsRefused 550"),
        ("DATA", 554, False, "given up: SMTPDataError 554"),
        ("RCPT", 450, True, "tried again: SMTPRecipientsRefused 450"),
        ("DATA", 451, True, "tried again: SMTPDataError 451"),
        ("RCPT", 530, True, "tried again: SMTPRecipientsRefused 530"),
        ("MAIL", 553, True, "tried again: SMTPSenderRefused 553"),
        ("greeting", None, True, "tried again: SMTPServerDisconnected"),
        ("DATA", None, True, "tried again: SMTPServerDisconnected"),
    ],
)
def test_only_a_lasting_refusal_of_the_letter_itself_ends_the_tries(
    db, settings, caplog, step, code, kept, cause
):
    with socketserver.TCPServer(("127.0.0.1", 0), MailServer) as server:
        server.replies = {step: code}
        threading.Thread(target=server.handle_request, daemon=True).start()
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        if code is None:
            settings.EMAIL_TIMEOUT /= 50
        mail.queue("someone@example.test", "en", "invitation_needless")
        mail.send_due()
    assert Letter.objects.exists() == kept
    [message] = caplog.messages
    assert message.endswith(cause)
