import re

import pytest

from tests.factories import make_user


@pytest.mark.parametrize(("role", "uploads"), [("analyst", True), ("researcher", False)])
def test_only_tabs_that_open_are_offered(role, uploads, db, client_of):
    client = client_of(make_user(role))
    (tabs,) = re.findall(
        r'<nav class="tabs".*?</nav>', client.get("/mortality/releases/").text, re.S
    )
    offered = re.findall(r'href="([^"]+)"', tabs)
    assert ("/mortality/uploads/" in offered) == uploads
    assert {client.get(url).status_code for url in offered} == {200}
