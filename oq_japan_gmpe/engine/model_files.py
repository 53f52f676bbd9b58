"""
Keeps the files that our models name apart, through logic trees, ``oq zip`` and the datastore.

The engine cuts a path to its base name, stores one file for each name, and overlooks the files
of a model inside a wrapper.
"""

import copy
import hashlib
import inspect
import os
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any

from oq_japan_gmpe import __version__
from oq_japan_gmpe.engine.options import changed, literal_options, names_file, our_options
from oq_japan_gmpe.files.nrml import descendants
from oq_japan_gmpe.notes import note

PURPOSE = "keep a model's files apart"


class ModelFile(str):
    """A path that can be opened, which remembers how the user wrote it and what it held."""

    written: str
    packed: bytes | None = None

    @property
    def stored_name(self) -> str:
        """A name that only this path has, and that stays inside the folder it is unpacked in."""
        path = PurePath(self.written)
        if path.is_absolute() or ".." in path.parts or ":" in self.written:
            return f"{hashlib.sha256(self.written.encode()).hexdigest()[:12]}/{path.name}"
        return self.written


def _located(written: str, folder: str = "") -> ModelFile:
    path = ModelFile(os.path.normpath(os.path.join(folder, written)))
    path.written = written
    return path


def file_options(description: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """The options and key of each file, in a ``{name: options}`` that includes one of ours."""
    ours = our_options(description)
    for options in {id(one): one for one in [*description.values(), *ours] if ours}.values():
        for key, value in options.items():
            if names_file(key, value):
                yield options, key


def _text(description: Mapping[str, Any], name_of: Callable[[ModelFile], str]) -> str:
    import toml

    named = changed(description, lambda _, x: name_of(x) if isinstance(x, ModelFile) else x)
    return toml.dumps(named).strip()


def create_model(original: Callable[..., Any], cls: type, /, *args: Any, **options: Any) -> Any:
    """
    Wraps the call of a model's class. The engine tells models apart by their text, and rebuilds
    them from it. It would leave out the options (3.23), folders, and the weights of an average.
    """
    name = cls.__name__
    if not our_options({name: options}):
        return original(cls, *args, **options)
    # The engine's own keywords, such as basedir, are no options of the model.
    named = [one for one in inspect.signature(original).parameters if one in options]
    of_engine = {key: options.pop(key) for key in named}
    description = {name: literal_options(name, options)}
    for holder, key in file_options(description):
        if not isinstance(holder[key], ModelFile):
            holder[key] = _located(holder[key])
    own = literal_options(name, description[name])  # a copy, since wrappers consume theirs
    model = original(cls, *args, **of_engine, **own)
    for holder, key in file_options(description):
        if holder[key].packed is None and os.path.isfile(holder[key]):
            # A model read from a datastore outlives its files, and may be stored again.
            holder[key].packed = zlib.compress(Path(holder[key]).read_bytes())
    model.kwargs = description[name]
    model._toml = _text(description, lambda file: file.written)
    return model


def _described(value: Any) -> dict[str, Any]:
    import toml
    from openquake.hazardlib import valid

    try:
        return toml.loads(valid.to_toml(value))
    except Exception:  # whether such a text is an error is for the engine to say
        return {}


def read_model(
    original: Callable[..., Any], value: Any, basedir: str, /, *args: Any, **kwargs: Any
) -> Any:
    """Wraps ``valid.gsim``: every path is relative to the logic tree, unless it is absolute."""
    from openquake.hazardlib.gsim.base import registry

    description = _described(value)
    if (
        not any(file_options(description))
        or len(description) != 1
        or not description.keys() <= registry.keys()
    ):
        return original(value, basedir, *args, **kwargs)
    [(name, options)] = description.items()
    options = literal_options(name, options)
    for holder, key in list(file_options({name: options})):
        written, holder[key] = holder[key], _located(holder[key], basedir)
        if holder is not options and not os.path.exists(holder[key]) and os.path.exists(written):
            note("model_file_from_working_folder", file=written)
            holder[key] = _located(written)
    return registry[name](**options)


def modify_model(original: Callable[..., Any], gmpe: Any, /, *args: Any, **changes: Any) -> Any:
    """Wraps ``valid.modified_gsim``, whose editing of the text loses nested options and files."""
    from openquake.hazardlib.gsim.base import registry

    description = _description_of(gmpe)
    if not our_options(description):
        return original(gmpe, *args, **changes)
    return registry["ModifiableGMPE"](gmpe=description, **changes)


def _description_of(model: Any) -> dict[str, Any]:
    return {type(model).__name__: getattr(model, "kwargs", {})}


def file_contents(model: Any) -> list[bytes]:
    """What each of the files of our models in a model held when it was built."""
    files = (holder[key] for holder, key in file_options(_description_of(model)))
    return [zlib.decompress(file.packed) if file.packed else b"" for file in files]


def store_logic_tree(original: Callable[..., Any], tree: Any, /, *args: Any, **kwargs: Any) -> Any:
    """Wraps ``GsimLogicTree.__toh5__``, which returns the branches and the files by name."""

    def files_of(model: Any) -> dict[str, ModelFile]:
        files = [(key, holder[key]) for holder, key in file_options(_description_of(model))]
        return {f"{key}:{file.stored_name}": file for key, file in files}

    branches = [branch for branch in tree.branches if branch.effective]
    if not any(files_of(model) for models in tree.values.values() for model in models):
        return original(tree, *args, **kwargs)
    others = copy.copy(tree)
    others.values = {
        region: [model for model in models if not files_of(model)]
        for region, models in tree.values.items()
    }
    rows, stored = original(others, *args, **kwargs)
    for index, branch in enumerate(branches):
        for name, file in files_of(branch.gsim).items():
            stored[name] = zlib.decompress(file.packed or b"")
            rows["uncertainty"][index] = _text(
                _description_of(branch.gsim), lambda file: file.stored_name
            )
    return rows, stored


def list_job_files(original: Callable[..., Any], job: Any, /, *args: Any, **kwargs: Any) -> Any:
    """Wraps ``get_input_files``, from which the engine zips a job and tells if it has changed."""
    files = original(job, *args, **kwargs)
    folder, named = _named_files(job)
    paths = [os.path.abspath(os.path.join(folder, one)) for one in named if not os.path.isabs(one)]
    ours = set(filter(os.path.isfile, paths))
    return sorted({*files, *ours}) if ours else files


def checksum(original: Callable[..., Any], job: Any, /, *args: Any, **kwargs: Any) -> Any:
    """
    Wraps ``get_checksum32``, by which ``cache = true`` finds an earlier calculation. It must also
    change with a file that is never packed, and with our release, which may correct a model.
    """
    value = original(job, *args, **kwargs)
    if not hasattr(job, "_holds_our_models"):
        return value
    value = zlib.adler32(__version__.encode(), value)
    folder, named = _named_files(job)
    for one in named:
        for path in filter(Path.is_file, (Path(folder, one), Path(one))):
            value = zlib.adler32(hashlib.sha256(path.read_bytes()).digest(), value)
            break  # the working folder's counts only if there is none beside the logic tree
    if store := (args[0] if args else kwargs.get("h5")):
        store.attrs["checksum32"] = value
    return value


def _named_files(job: Any) -> tuple[str, list[str]]:
    """The folder that a job's model files are relative to, and their paths as written."""
    from openquake.hazardlib import nrml

    if tree := job.inputs.get("gsim_logic_tree"):
        tree = os.path.join(job.base_path, tree)
        folder, models = os.path.dirname(tree), descendants(nrml.read(tree), "uncertaintyModel")
    else:
        folder, models = job.base_path, [job.gsim or "FromFile"]
    return folder, [holder[key] for one in models for holder, key in file_options(_described(one))]
