from datetime import timedelta

from django.apps import AppConfig


class KiboConfig(AppConfig):
    name = "kibo"

    def ready(self) -> None:
        from kibo import checkup, demo, fetching, inbox, linking, pulling, watching
        from kibo.views import entities
        from notifications import sources
        from seller_orders import hooks
        from sellerhub.console import registry
        from sellerhub.jobs.registry import Job, register

        # Urgent, because what Kibo says decides whether an order may be cancelled automatically.
        for name, label, run, seconds, order, kinds in (
            (pulling.JOB, "Pull missed Kibo events", pulling.pull, 300, 15, ["kibo"]),
            (fetching.JOB, "Read records from Kibo", fetching.fetch, 30, 25, ["kibo"]),
            (watching.JOB, "Watch Kibo's shipments and returns", watching.watch, 15, 800, []),
        ):
            every = timedelta(seconds=seconds)
            register(
                Job(
                    name=name,
                    label=label,
                    run=run,
                    every=every,
                    order=order,
                    kinds=kinds,
                    urgent=True,
                )
            )
        sources.register(inbox.SOURCE)
        watching.register_kinds()
        hooks.SECTIONS.append(linking.section)
        hooks.AUTO_CANCEL_VETOES.append(linking.auto_cancel_veto)
        registry.SEARCHES.append(entities.search)
        registry.CONNECTIONS.append(("kibo/connections.html", checkup.connections))
        registry.CHECKUPS.append(checkup.findings)
        registry.DEMO_STEPS.append(demo.add_tenant)
        registry.NAVIGATION.append(
            registry.NavItem(
                label="Kibo", url_name="kibo", icon="kibo", order=75, account_kind="kibo"
            )
        )
