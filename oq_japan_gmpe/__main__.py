"""``python -m oq_japan_gmpe`` is ``oq-japan``."""

from oq_japan_gmpe.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
