"""Django's settings. Importing them starts nothing and writes nothing: `plant.server.cli` prepares the
database and the secret key, and passes them on in the environment."""

import os
import secrets
from datetime import timedelta
from urllib.parse import unquote, urlsplit

import dj_database_url
import django_stubs_ext
import pghistory

from plant.server.folders import bundled, data_folder

django_stubs_ext.monkeypatch()

DATA_DIR = data_folder()
DEMO = os.environ.get("RAWAT_DEMO") == "1"

DEBUG = False
SECRET_KEY = os.environ.get("RAWAT_SECRET_KEY") or secrets.token_urlsafe(48)
ALLOWED_HOSTS = os.environ.get("RAWAT_ALLOWED_HOSTS", "").replace(",", " ").split() or [
    ".localhost",
    "127.0.0.1",
    "[::1]",
]

# The address at which users reach Rawat. With https, a proxy in front does the TLS.
PUBLIC_URL = os.environ.get("RAWAT_URL", "").rstrip("/")
BEHIND_TLS = PUBLIC_URL.startswith("https://")
if _public := urlsplit(PUBLIC_URL).hostname:
    ALLOWED_HOSTS.append(_public)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = SECURE_SSL_REDIRECT = BEHIND_TLS
SECURE_HSTS_SECONDS = 180 * 86_400 * BEHIND_TLS
# Whether the other hosts of a company's domain have TLS, and are preloaded as such, is not Rawat's to say.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]

if _url := os.environ.get("DATABASE_URL"):
    DATABASES = {"default": dj_database_url.parse(_url, conn_max_age=300, conn_health_checks=True)}
else:
    # Until a command has prepared a database, point at none: the driver's default is the machine's own server.
    DATABASES = {
        "default": {"ENGINE": "django.db.backends.postgresql", "NAME": "rawat", "HOST": str(DATA_DIR)}
    }
# A server that falls silent, as when its network fails, is given up within a minute.
_PATIENCE = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "tcp_user_timeout": 60_000,
}
DATABASES["default"]["OPTIONS"] = {**_PATIENCE, **DATABASES["default"].get("OPTIONS", {})}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "plant.server",
    "plant.pages",
    "plant.history",
    "plant.assets",
    "plant.accounts",
    "plant.downtime",
    "plant.transfer",
    "plant.stores",
    "plant.work",
    "plant.operations",
    "reliability.analysis",
    "reliability.systems",
    "reliability.rcm",
    "reliability.adoption",
    "reliability.spares",
    "reliability.dashboards",
    "reliability.demo",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    # Cotton's default configuration would rewrite TEMPLATES at start-up. This one leaves it as it is below.
    "django_cotton.apps.SimpleAppConfig",
    "django_htmx",
    "ninja",
    "pghistory",
    "pgtrigger",
    "procrastinate.contrib.django",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "plant.pages.middleware.room_for_calls",
    "plant.pages.middleware.page_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "plant.accounts.language.use_language",
    "plant.pages.middleware.check_address",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "plant.history.middleware.record_author",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "plant.config.urls"
# Django's defaults, held here because docs/limits.md states them.
DATA_UPLOAD_MAX_MEMORY_SIZE = 5 * 2**19
DATA_UPLOAD_MAX_NUMBER_FIELDS = 1000
DATA_UPLOAD_MAX_NUMBER_FILES = 100

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [bundled("templates")],
        "OPTIONS": {
            # Cotton's loader reads DIRS and each app's templates, and turns a <c-card> into a template tag.
            "loaders": [("django.template.loaders.cached.Loader", ["django_cotton.cotton_loader.Loader"])],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "django_cotton.templatetags.cotton",
                "plant.pages.tags",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "plant.server.context.installation",
            ],
        },
    }
]
# A component sees only what it is given, so that a page's own `title` or `name` cannot get into it.
COTTON_ISOLATE_BY_DEFAULT = True
FORM_RENDERER = "plant.pages.forms.Renderer"

STATIC_URL = "/static/"
STATIC_ROOT = DATA_DIR / "static"
STATICFILES_DIRS = [bundled("static")]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "plant.pages.plotly_script.Finder",
]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "plant.server.static_files.Storage"},
}

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}"}
    for name in ("MinimumLengthValidator", "CommonPasswordValidator", "NumericPasswordValidator")
] + [{"NAME": "plant.accounts.throttling.LiftsTheBlock"}]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By user and address together: a whole plant may share one address, and no stranger should lock a user out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
AXES_USERNAME_CALLABLE = "plant.accounts.throttling.username_of"
AXES_LOCKOUT_CALLABLE = "plant.accounts.throttling.too_many_attempts"
PASSWORD_RESET_TIMEOUT = 3600
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "dashboard"
LOGOUT_REDIRECT_URL = "login"
CSRF_FAILURE_VIEW = "plant.pages.errors.form_expired"

# Such as smtp+starttls://user:password@mail.example.org:587. Without it, Rawat sends no email.
_smtp = urlsplit(os.environ.get("RAWAT_SMTP_URL", ""))
EMAIL_HOST = _smtp.hostname or ""
EMAIL_USE_SSL, EMAIL_USE_TLS = _smtp.scheme == "smtps", _smtp.scheme == "smtp+starttls"
EMAIL_PORT = _smtp.port or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_smtp.username or ""), unquote(_smtp.password or "")
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = os.environ.get("RAWAT_MAIL_FROM", "rawat@localhost")

LANGUAGE_CODE = "en-gb"
LANGUAGES = [("en-gb", "English"), ("id", "Bahasa Indonesia")]
LANGUAGE_COOKIE_AGE = 365 * 86_400
LOCALE_PATHS = [bundled("locale")]
TIME_ZONE = "UTC"

PGHISTORY_CONTEXT_FIELD = pghistory.ContextJSONField()
PGHISTORY_FOREIGN_KEY_FIELD = pghistory.ForeignKey(db_index=False)
PGHISTORY_OBJ_FIELD = pghistory.ObjForeignKey(db_index=True, related_name="+")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "psycopg": {"level": "ERROR"},
    },
}
