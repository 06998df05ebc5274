from datetime import timedelta

from auction.market.services import lifecycle
from scenarios import demo
from tests.production.commands import manage

SEND = "from django.core.mail import send_mail; send_mail('Outbid', 'Raise it', None, ['c@example.invalid'])"


def test_each_new_auction_of_the_demo_has_a_name_of_its_own(db, empty_cache):
    names = []
    for _start in range(3):
        auction = demo.open_auction(timedelta(hours=1), with_missions=False)
        names.append(auction.name)
        lifecycle.close_auction(None, auction.pk)
    assert names == ["Sendai, Model 2", "Sendai, Model 2 (2)", "Sendai, Model 2 (3)"]


def test_without_a_mail_server_mail_goes_to_the_data_folder_and_not_the_console(tmp_path):
    ran = manage("shell", "--no-imports", "-c", SEND, AUCTION_DATA_DIR=tmp_path)
    assert (ran.returncode, ran.stdout) == (0, "")
    [letter] = (tmp_path / "mail").iterdir()
    assert "Subject: Outbid" in letter.read_text()
