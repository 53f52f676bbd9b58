"""Jobs that the stock ``oq`` program runs, installed for ``oq-japan demo``."""
