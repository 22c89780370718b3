"""From a statistic and its law to what a test returns: p-values, intervals, proofs and reports."""
