"""The folder in which a job is written and run."""

import shutil
import tempfile
import weakref
from pathlib import Path

from oq_japan_gmpe.files.leftovers import owned_prefix
from oq_japan_gmpe.files.staging import SCRATCH_PREFIX, AnyPath


class JobFolder:
    """
    A temporary folder for a job's files, which lasts as long as the result that can save them.
    If the user names a folder, the job is copied there and runs there.
    """

    def __init__(self, users_folder: AnyPath | None = None) -> None:
        self.path = Path(tempfile.mkdtemp(prefix=owned_prefix(SCRATCH_PREFIX)))
        self._users_folder = users_folder
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def published(self, job_ini: Path) -> Path:
        """Copy the files to the user's folder, if any, and return the ``job.ini`` to run."""
        if self._users_folder is None:
            return job_ini
        self.copy_to(Path(self._users_folder))
        return Path(self._users_folder, job_ini.name)

    def copy_to(self, folder: Path) -> None:
        """Copy all the files that have been written."""
        folder.mkdir(parents=True, exist_ok=True)
        for file in self.path.iterdir():
            shutil.copyfile(file, folder / file.name)
