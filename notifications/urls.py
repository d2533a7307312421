"""The routes of the Inbox, the guided set-up, and accounts, subscriptions and queues."""

from django.urls import path

from notifications.views import (
    accounts,
    inbox,
    listing,
    lists,
    queues,
    removal,
    setup,
    subscriptions,
)

_ACCOUNT = "connections/accounts/<int:pk>"
_QUEUE = "connections/queues/<int:pk>"
_SUBSCRIPTION = "connections/subscriptions/<int:pk>"

urlpatterns = [
    path("inbox/", lists.Inbox.as_view(), name="inbox"),
    path("inbox/dismiss/", inbox.dismiss, name="dismiss-notifications"),
    path("inbox/replay/", inbox.replay_many, name="replay-notifications"),
    path("inbox/<int:pk>/", inbox.notification, name="notification"),
    path("inbox/<int:pk>/replay/", inbox.replay_one, name="replay-notification"),
    path("inbox/<int:pk>/assign/", inbox.assign, name="assign-notification"),
    path("listing/", listing.listing_page, name="listing"),
    path("connections/setup/", setup.start, name="setup"),
    path("connections/setup/<str:kind>/", setup.credentials, name="setup-credentials"),
    path(f"{_ACCOUNT}/credentials/", accounts.credentials, name="credentials"),
    path(f"{_ACCOUNT}/setup/queue/", setup.queue, name="setup-queue"),
    path(f"{_ACCOUNT}/setup/queue/<int:queue_pk>/", setup.types, name="setup-types"),
    path(f"{_ACCOUNT}/setup/alerts/", setup.alerts, name="setup-alerts"),
    path(f"{_ACCOUNT}/setup/done/", setup.done, name="setup-done"),
    path(f"{_ACCOUNT}/", accounts.account_page, name="account"),
    path(f"{_ACCOUNT}/pause/", accounts.pause, name="pause-account"),
    path(f"{_ACCOUNT}/remove/", removal.remove, name="remove-account"),
    path(f"{_ACCOUNT}/compare/", subscriptions.compare, name="compare"),
    path(f"{_ACCOUNT}/move/", subscriptions.move, name="move-to-order-change"),
    path(f"{_ACCOUNT}/high-volume/", subscriptions.move_high_volume, name="move-high-volume"),
    path(f"{_ACCOUNT}/subscribe/", subscriptions.new_subscription, name="new-subscription"),
    path(f"{_ACCOUNT}/destinations/", subscriptions.new_destination, name="new-destination"),
    path(
        f"{_ACCOUNT}/destinations/<int:destination_pk>/delete/",
        subscriptions.delete_destination,
        name="delete-destination",
    ),
    path(f"{_SUBSCRIPTION}/", subscriptions.edit_subscription, name="subscription"),
    path(f"{_SUBSCRIPTION}/delete/", subscriptions.delete_subscription, name="delete-subscription"),
    path(f"{_SUBSCRIPTION}/unassign/", inbox.unassign, name="unassign-subscription"),
    path(f"{_QUEUE}/", queues.queue_page, name="queue"),
    path(f"{_QUEUE}/mend/", queues.repair, name="mend-queue"),
    path(f"{_QUEUE}/dead-letters/", queues.pull_dead_letters, name="dead-letters"),
    path(f"{_QUEUE}/pause/", queues.pause, name="pause-queue"),
    path(f"{_QUEUE}/remove/", queues.remove, name="remove-queue"),
]
