"""The error and the warning that users catch."""

from oq_japan_gmpe.notes.options import spelled


class InputError(ValueError):
    """A value, option or file that cannot be used. The message names the cause."""

    @property
    def marked(self) -> str:
        """The message with its options in backticks, to be spelled later."""
        return super().__str__()

    def __str__(self) -> str:
        return spelled(self.marked)


class ModelWarning(UserWarning):
    """A result rests on an assumption, a reconstructed number or an extrapolation."""
