"""maturin's build backend with `--generate-stubs`, for which pyproject.toml has no key."""

import os

import maturin
from maturin import *  # noqa: F403

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def _with_stubs(settings):
    return {"maturin.build-args": [*maturin.get_maturin_pep517_args(settings), "--generate-stubs"]}


def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    return maturin.build_wheel(wheel_directory, _with_stubs(config_settings), metadata_directory)


def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    return maturin.build_editable(wheel_directory, _with_stubs(config_settings), metadata_directory)
