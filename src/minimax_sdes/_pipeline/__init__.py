"""What the Snakemake workflow is made of: the frozen plan, the jobs and the launcher."""
