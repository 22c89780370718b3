"""What each statistic is: its moments and its splits, in exact rationals."""
