"""The pages of deductions."""
