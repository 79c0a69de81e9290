"""Write the report page."""

from minimax_sdes._display.report import gather, write_report
from minimax_sdes._pipeline.jobs import run_job
from minimax_sdes._pipeline.plan import Plan


def main(plan: Plan) -> None:
    captions = {
        name: " ".join(plan.caption(name).read_text("utf-8").split()) for name in plan.figures
    }
    gather(plan.root, plan.linked_from_report)
    write_report(plan.root, plan.notebooks, plan.own_experiments, captions, plan.provenance)


if __name__ == "__main__":
    run_job("display", main)
