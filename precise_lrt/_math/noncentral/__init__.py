"""Non-null distributions. Their transform is the null one times a hypergeometric series."""
