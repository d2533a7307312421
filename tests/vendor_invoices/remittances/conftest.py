import pytest

from tests.support import accounts


@pytest.fixture
def account(db):
    return accounts.offline("factory", "vendor", "")
