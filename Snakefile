"""config → simulate → aggregate → check → notebooks → report → gate."""

import hashlib
import math
import sys

from minimax_sdes._pipeline.plan import PLAN_VARIABLE, WORKFLOW, Shard
from minimax_sdes._pipeline.snakefile import plan_for

PLAN = plan_for(workflow.config_settings.configfiles, workflow.config_settings.config)
RESULTS = PLAN.root


# Jobs on other machines parse this file again, and must find the same plan.
envvars:
    PLAN_VARIABLE,


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/display.smk"


rule all:
    default_target: True
    input:
        rules.gate.output,
