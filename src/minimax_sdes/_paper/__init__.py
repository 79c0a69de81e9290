"""The paper as one client of the tool: its ledger of claims, its figures and its report."""
