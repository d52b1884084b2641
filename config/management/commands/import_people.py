from typing import Any

from django.conf import settings

from config.administration.people import import_people, invite
from core import commands


class Command(commands.ImportCommand):
    help = (
        "Add people and their roles, and print a set-password link for each new person. "
        "Columns: username, role, area, [name, email, languages]."
    )

    def run(self, **options: Any) -> commands.Result:
        done = import_people(actor=None, file=options["file"], rename=options["columns"])
        for note in done.table.notes:
            self.tell(note)
        links = invite(actor=None, people=done.added, site=settings.PUBLIC_URL)
        if links and not settings.PUBLIC_URL:
            self.tell("CAUSEWAY_URL is not set. Put the server's address before each link.")
        return {
            "read": done.table.read,
            **done.counts,
            **self.rejections(done.table.rejected),
            "links": [{"username": user.username, "link": link} for user, link in links],
        }

    def as_text(self, result: commands.Result) -> str:
        links = [f"{each['username']}  {each['link']}" for each in result["links"]]
        return "\n".join([super().as_text(result), *links])
