"""Running jobs as a worker does: only those that are due, and for one turn."""

from sellerhub.jobs import dispatch, registry


def state_of(job):
    return next(state for state in registry.states() if state.job == job)


def work():
    dispatch.dispatch()
    for state in registry.states():
        dispatch.run_task(state.pk)
