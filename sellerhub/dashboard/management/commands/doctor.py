from typing import Any

from django.core.management.base import BaseCommand

from sellerhub.dashboard import checkup
from sellerhub.errors import Problem
from sellerhub.ui.words import count


class Command(BaseCommand):
    help = "Check credentials, queues, subscriptions and jobs. Fails if there is a problem."

    def handle(self, *args: Any, **options: Any) -> None:
        findings = checkup.run()
        for finding in findings:
            self.stdout.write(f"{finding.level:<8} {finding.text}")
            if fix := getattr(finding, "shell_fix", "") or finding.fix:
                self.stdout.write(f"{'':<8} Fix: {fix}")
        if problems := sum(finding.level == "problem" for finding in findings):
            raise Problem(f"The check-up found {count(problems, 'problem')}: each names its fix.")
