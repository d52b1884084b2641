from typing import Any

from core import commands
from core.models import User
from va_field.reinterviews.allocation import allocate_reinterviews
from va_field.reinterviews.draws import draw_reinterviews
from va_field.supervision.assignment import UNFINDABLE, unassigned_reinterviews


class Command(commands.Command):
    help = "Top up the random selection of re-interviews, and give them to interviewers."

    def run(self, **options: Any) -> commands.Result:
        drawn = draw_reinterviews()
        allocate_reinterviews()
        waiting = unassigned_reinterviews(None).count()
        if held := unassigned_reinterviews(None).filter(UNFINDABLE).count():
            self.tell(
                f"Re-interviews with nothing to find the household by: {held:,}. A supervisor "
                "can add directions under Field work."
            )
        if waiting > held:
            self.tell(
                f"Re-interviews that nobody can take: {waiting - held:,}. Add another "
                "interviewer for their areas with add_user, then run this again."
            )
        names: dict[int | None, str] = dict(User.objects.values_list("pk", "username"))
        frame = sorted(drawn.frame, key=lambda stratum: names.get(stratum.interviewer, ""))
        return {
            "eligible": sum(len(stratum.interviews) for stratum in frame),
            "selected": sum(len(stratum.selected) for stratum in frame),
            "newly_selected": len(drawn.draw.selected) if drawn.draw else 0,
            "unassigned": waiting,
            "need_directions": held,
            "draw": drawn.draw.pk if drawn.draw else None,
            "by_interviewer": [
                {
                    "interviewer": names.get(stratum.interviewer),
                    "eligible": len(stratum.interviews),
                    "selected": len(stratum.selected),
                }
                for stratum in frame
            ],
        }

    def as_text(self, result: commands.Result) -> str:
        rows = [list(row.values()) for row in result["by_interviewer"]]
        table = commands.text_table(["interviewer", "eligible", "selected"], rows)
        return f"{super().as_text(result)}\n\n{table}"
