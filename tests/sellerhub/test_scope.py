import pytest
from django.apps import apps
from django.core.exceptions import ValidationError

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.alerts.models import Alert, Message, Target
from vendor_orders.models import Membership, Pool, Product

OURS = ("sellerhub", "notifications", "seller_orders", "vendor_", "kibo", "shipstation")
MADE_AT_IMPORT = Account.objects.values_list("name", flat=True)


@pytest.fixture
def north(db):
    return Account.objects.create(name="north", kind="vendor", region="na")


@pytest.fixture
def south(db):
    return Account.objects.create(name="south", kind="vendor", region="eu")


def test_every_model_says_whose_its_rows_are():
    ours = {model for model in apps.get_models() if model.__module__.startswith(OURS)}
    assert ours - set(scope.DECLARED) == set(), "decorate it with scope.by, where or exempt"


def test_every_models_limit_is_valid_sql(north):
    with scope.limited_to([north.pk + 1]):
        limited = [model for model, exemption in scope.DECLARED.items() if not exemption]
        assert [model for model in limited if model.objects.exists()] == []


def test_the_limit_is_read_when_a_query_runs(north, south):
    with scope.limited_to([north.pk]):
        assert list(MADE_AT_IMPORT.all()) == ["north"]
        with scope.everything():
            assert list(MADE_AT_IMPORT.all()) == ["north", "south"]
    with scope.limited_to([]):
        assert list(MADE_AT_IMPORT.all()) == []
    assert "WHERE" not in str(MADE_AT_IMPORT.query)


def test_related_managers_subqueries_updates_and_deletes_are_limited(north, south):
    target = Target.objects.create(name="chat")
    for account in (north, south, None):
        Message.objects.create(target=target, alert=Alert.objects.create(account=account))
    with scope.limited_to([north.pk]):
        assert [one.alert.account for one in target.message_set.all()] == [north]
        assert Alert._base_manager.filter(message__in=Message.objects.all()).count() == 1
        assert (Alert.objects.filter(account=south) | Alert.objects.all()).count() == 1
        assert Message.objects.update(missed="x") == 1
        Message.objects.all().delete()
    assert list(Message.objects.values_list("missed", flat=True)) == ["", ""]


def test_a_pool_is_seen_with_any_of_its_accounts(north, south):
    own = Pool.objects.named("own")
    Membership.objects.create(account=south, pool=own)
    Product.objects.create(pool=own, sku="S")
    Product.objects.create(pool=Pool.objects.named(), sku="N")
    for account, sku in ((north, "N"), (south, "S")):
        with scope.limited_to([account.pk]):
            assert [one.sku for one in Product.objects.all()] == [sku]
            assert Pool.objects.filter(product__in=Product.objects.all()).count() == 1


def test_a_name_is_unique_among_all_accounts(north, south):
    with scope.limited_to([north.pk]), pytest.raises(ValidationError, match="already exists"):
        Account(name="south", kind="vendor", region="fe").validate_unique()
