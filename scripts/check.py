"""Write every verdict. This job succeeds whatever they are; the gate judges them."""

from minimax_sdes._files import write_json
from minimax_sdes._pipeline.jobs import run_job
from minimax_sdes._pipeline.judge import verdicts_of
from minimax_sdes._pipeline.plan import Plan


def main(plan: Plan) -> None:
    write_json(plan.root / "check" / "claims.json", verdicts_of(plan))


if __name__ == "__main__":
    run_job("check", main)
