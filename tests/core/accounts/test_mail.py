"""Real mail: Django's SMTP backend, set up as the manual says, and a server on a loopback port."""

import re
import runpy
import ssl
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from ipaddress import ip_address

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from core.accounts.resets import MAILS_PER_HOUR
from tests.core.accounts.steps import audited, is_in, sign_in
from tests.factories import make_user
from tests.processes import ROOT, free_port

pytestmark = pytest.mark.django_db
HOST, NEW = "127.0.0.1", "another synthetic phrase"


class MailServer:
    """Like a provider's, it takes mail only after STARTTLS and a sign-in."""

    def __init__(self, certificate):
        self.port, self.received, self.busy_for = free_port(), [], 0
        self.tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        self.tls.load_cert_chain(certificate)

    @contextmanager
    def running(self):
        controller = Controller(
            self,
            hostname=HOST,
            port=self.port,
            server_hostname="localhost",
            ready_timeout=60,
            tls_context=self.tls,
            require_starttls=True,
            auth_required=True,
            authenticator=self.check,
        )
        controller.start()
        try:
            yield
        finally:
            controller.stop()

    def check(self, server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == (b"causeway", b"synthetic"), handled=False)

    async def handle_DATA(self, server, session, envelope):
        if self.busy_for:
            self.busy_for -= 1
            return "451 Try again later"
        mail = message_from_bytes(envelope.content, policy=policy.default)
        self.received.append((envelope.mail_from, envelope.rcpt_tos, mail.get_content()))
        return "250 OK"


@pytest.fixture
def certificate(tmp_path, monkeypatch):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=Synthetic"), timedelta(days=1)
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address(HOST))]), False)
        .sign(key, hashes.SHA256())
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    path = tmp_path / "mail.pem"
    path.write_bytes(signed.public_bytes(pem) + private)
    monkeypatch.setenv("SSL_CERT_FILE", str(path))
    return path


@pytest.fixture
def server(certificate, settings, monkeypatch):
    server = MailServer(certificate)
    for name, value in {
        "URL": "https://causeway.invalid",
        "MAIL_HOST": HOST,
        "MAIL_PORT": str(server.port),
        "MAIL_USER": "causeway",
        "MAIL_PASSWORD": "synthetic",
    }.items():
        monkeypatch.setenv(f"CAUSEWAY_{name}", value)
    for name, value in runpy.run_path(str(ROOT / "config/settings.py")).items():
        if "EMAIL" in name or name == "PUBLIC_URL":
            setattr(settings, name, value)
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    monkeypatch.setattr("django.core.mail.utils.DNS_NAME.get_fqdn", lambda: "localhost")
    return server


def test_mail_arrives_once_the_server_is_back_and_its_link_works(server, client, run_jobs, caplog):
    user = make_user("analyst", username="Zoë", email="old@example.org")

    def ask():
        return client.post("/sign-in/forgotten/", {"who": user.email}, follow=True)

    with server.running():
        assert server.received == []
    for _ in range(MAILS_PER_HOUR):
        assert "If none comes, ask your administrator" in ask().text
    assert audited("user.reset_link_undelivered") == MAILS_PER_HOUR
    assert "Check the mail server" in caplog.text

    with server.running():
        ask()
        [(sender, recipients, text)] = server.received
        assert (sender, recipients) == ("causeway@causeway.invalid", ["old@example.org"])
        assert "Zoë" in text
        link = re.search(r"https://causeway.invalid(\S+)", text)[1]
        client.post(link, {"new_password1": NEW, "new_password2": NEW})
        browser = sign_in(user, password=NEW)
        assert is_in(browser)

        server.busy_for = 1
        with run_jobs():
            browser.post("/account/email/", {"email": "new@example.org", "password": NEW})
        [_, (_, recipients, text)] = server.received
        assert (recipients, "no longer has this email" in text) == (["old@example.org"], True)
