"""The product's settings, with a throw-away data folder and without the slow or collected parts."""

import atexit
import os
import shutil
import sys
import tempfile

from plant.server.cores import collect_seldom

# Many container images forbid cached bytecode. Every process that a test starts would then compile Rawat again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# The tests' processes already fill the cores, so NumPy's own threads would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
collect_seldom()

os.environ["RAWAT_DATA_DIR"] = tempfile.mkdtemp(prefix="rawat tests ")
os.environ.pop("RAWAT_DEMO", None)
atexit.register(shutil.rmtree, os.environ["RAWAT_DATA_DIR"], ignore_errors=True)

from plant.config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}  # noqa: F405
STATIC_ROOT = None
WHITENOISE_USE_FINDERS = WHITENOISE_AUTOREFRESH = True
DATABASES["default"]["CONN_MAX_AGE"] = 0  # noqa: F405
