"""The pages of the Inbox, the guided set-up, and accounts, subscriptions and queues."""
