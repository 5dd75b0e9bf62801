"""The product's settings, with a throw-away data folder and without the slow or collected parts."""

import atexit
import os
import shutil
import tempfile

os.environ["RAWAT_DATA_DIR"] = tempfile.mkdtemp(prefix="rawat tests ")
os.environ.pop("RAWAT_DEMO", None)
atexit.register(shutil.rmtree, os.environ["RAWAT_DATA_DIR"], ignore_errors=True)

from plant.config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}  # noqa: F405
STATIC_ROOT = None
WHITENOISE_USE_FINDERS = WHITENOISE_AUTOREFRESH = True
DATABASES["default"]["CONN_MAX_AGE"] = 0  # noqa: F405
