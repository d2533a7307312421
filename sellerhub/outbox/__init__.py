"""The outbox, through which every write to Amazon goes.

A write is stored as a submission, sent at most once, and confirmed only when Amazon's record shows
it. Reading that record is called read-back.
"""
