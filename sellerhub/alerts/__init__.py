"""What needs a person. An alert is open exactly while its cause lasts."""
