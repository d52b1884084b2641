"""Safe by default. docs/operations/running.md lists the environment variables."""

import os
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from celery.schedules import crontab

from config.home import prepare_home, secret_key
from core.version import VERSION

HOME = prepare_home()
DEMO = os.environ.get("CAUSEWAY_DEMO") == "1"
SECRET_KEY = os.environ.get("CAUSEWAY_SECRET_KEY") or secret_key(HOME)
DEBUG = False

PUBLIC_URL = os.environ.get("CAUSEWAY_URL", "").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if PUBLIC_URL:
    ALLOWED_HOSTS.append(urlsplit(PUBLIC_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
BEHIND_TLS = PUBLIC_URL.startswith("https://")
# `serve` takes the scheme from CAUSEWAY_URL, not from a header, so no proxy can cause a loop.
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = BEHIND_TLS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if BEHIND_TLS else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = BEHIND_TLS
PROXIES = os.environ.get("CAUSEWAY_PROXIES", "")

INSTALLED_APPS = [
    "va_field",
    "coding",
    "mortality",
    "costing",
    "config",
    "core",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "core.web.middleware.protect_responses",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "config.server.request_limit.RateLimitMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "core.accounts.sessions.SessionRulesMiddleware",
    "core.web.middleware.RefusalMiddleware",
]
REQUESTS_PER_MINUTE = max(0, int(os.environ.get("CAUSEWAY_REQUESTS_PER_MINUTE") or 3000))
ROOT_URLCONF = "config.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "OPTIONS": {
            "loaders": [
                (
                    "django.template.loaders.cached.Loader",
                    [
                        "core.web.template_loader.Loader",
                        "django.template.loaders.app_directories.Loader",
                    ],
                )
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "core.web.navigation.layout",
                "config.manual.guides.guide_link",
            ],
        },
    }
]
FORM_RENDERER = "core.web.forms.FormRenderer"

DATABASES: dict[str, Any] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": HOME / "causeway.sqlite3",
        "OPTIONS": {
            # FULL, because a report that was acknowledged must survive a power cut.
            # On macOS only fullfsync empties the disk's own cache; elsewhere it does nothing.
            # secure_delete overwrites what is erased, which would otherwise stay in free pages.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; "
            "PRAGMA fullfsync=ON; PRAGMA secure_delete=ON",
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        },
    }
}
if os.environ.get("DATABASE_URL"):
    DATABASES["default"] = dj_database_url.config()
    if "postgresql" in DATABASES["default"]["ENGINE"]:
        DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
        # PostgreSQL compiles a query that it expects to be long, even one that stops at a page.
        DATABASES["default"]["OPTIONS"].setdefault("options", "-c jit=off")
DATABASES["default"].update(CONN_MAX_AGE=60, CONN_HEALTH_CHECKS=True)
CACHES = {
    "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"},
    # Files, so that a machine's processes share them and they do not depend on Redis.
    "figures": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": HOME / "figures",
    },
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Its rows tell core.web.figures whether the programme is large.
DEATH_MODEL = "va_field.Death"

AUTH_USER_MODEL = "core.User"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "core.accounts.backend.Backend"]
# By username and address together, since a whole office shares an address.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_USERNAME_CALLABLE = "core.accounts.throttling.attempt_key"
AXES_USERNAME_FORM_FIELD = "username"
AXES_DISABLE_ACCESS_LOG = True
# Its middleware only words a lock-out, as core.accounts.throttling does for pages and tablets.
SILENCED_SYSTEM_CHECKS = ["axes.W002"]
OTP_TOTP_ISSUER = "Causeway"
LOGIN_URL = LOGOUT_REDIRECT_URL = "core:sign_in"
LOGIN_REDIRECT_URL = "core:home"
CSRF_FAILURE_VIEW = "core.web.error_pages.csrf_failure"

LANGUAGE_CODE = "en-gb"
TIME_ZONE = os.environ.get("CAUSEWAY_TIME_ZONE", "UTC")
USE_TZ = True

STATIC_URL = "/static/"
# Serving from the installed packages spares users a collectstatic step.
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = Path(os.environ.get("CAUSEWAY_MEDIA") or HOME / "media").expanduser().absolute()
FILE_UPLOAD_PERMISSIONS, FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o640, 0o750
STORAGES = {
    "default": {"BACKEND": "core.storage.media.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
# ODK Collect sends up to 102 in one request.
DATA_UPLOAD_MAX_NUMBER_FILES = 200

# With no host, nothing is sent.
EMAIL_HOST = os.environ.get("CAUSEWAY_MAIL_HOST", "")
EMAIL_HOST_USER = os.environ.get("CAUSEWAY_MAIL_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("CAUSEWAY_MAIL_PASSWORD", "")
EMAIL_PORT = int(os.environ.get("CAUSEWAY_MAIL_PORT") or 587)
EMAIL_USE_SSL = EMAIL_PORT == 465
EMAIL_USE_TLS = not EMAIL_USE_SSL and os.environ.get("CAUSEWAY_MAIL_TLS") != "0"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = (
    os.environ.get("CAUSEWAY_MAIL_FROM")
    or f"causeway@{ALLOWED_HOSTS[-1] if PUBLIC_URL else 'localhost'}"
)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "core.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["core.web.api.Nobody"],
    "DEFAULT_PARSER_CLASSES": ["core.web.api.BoundedJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "core.web.api.LookAheadPagination",
    "PAGE_SIZE": 100,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "core.web.api_errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Causeway API",
    "DESCRIPTION": "Send a token from your account page as `Authorization: Bearer …`.",
    "VERSION": VERSION,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "ServerKindEnum": "va_field.models.Connection.Kind",
        "ExportKindEnum": "mortality.models.exports.Export.Kind",
    },
}

BROKER_FOLDER = HOME / "broker"
REDIS_URL = os.environ.get("REDIS_URL", "")
CELERY_BROKER_URL = REDIS_URL or "filesystem://localhost"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 5}
if not REDIS_URL:
    BROKER_FOLDER.mkdir(exist_ok=True)
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(BROKER_FOLDER),
        "data_folder_out": str(BROKER_FOLDER),
        "control_folder": str(BROKER_FOLDER / "control"),
        "polling_interval": 0.2,
    }
# A job's row holds its state, and the sweep sends again what the broker lost.
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False


def _every(seconds: int, task: str) -> dict[str, Any]:
    """A message lapses when the next is due, so that none pile up while no worker runs."""
    return {"task": task, "schedule": seconds, "options": {"expires": seconds}}


CELERY_BEAT_SCHEDULE = {
    "heartbeat": {"task": "config.tasks.heartbeat", "schedule": 10, "options": {"expires": 60}},
    "expire overdue reviews": _every(300, "coding.tasks.expire_overdue"),
    "send daily emails": _every(900, "coding.tasks.send_daily_emails"),
    "pull from ODK Central and Kobo": _every(60, "va_field.tasks.pull_due_connections"),
    "convert recordings": _every(15, "va_field.tasks.convert_recordings"),
    "find duplicates": _every(120, "va_field.tasks.find_duplicates"),
    "delete expired exports": _every(3600, "mortality.tasks.delete_expired_exports"),
    "delete abandoned uploads": _every(3600, "va_field.tasks.delete_abandoned_uploads"),
    "delete expired sessions": _every(3600, "core.tasks.delete_expired_sessions"),
    "erase what is due": _every(300, "va_field.tasks.erase_what_is_due"),
    "sweep jobs": _every(15, "core.tasks.sweep_jobs"),
    "arrange re-interviews": _every(900, "va_field.tasks.arrange_reinterviews"),
    "find copied narratives that were passed over": {
        "task": "va_field.tasks.find_copied_narratives",
        "schedule": crontab(hour=2, minute=0),
        "kwargs": {"from_the_start": True},
    },
    "find copied narratives": _every(300, "va_field.tasks.find_copied_narratives"),
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"private": {"()": "config.server.logs.PrivateFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "private"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "axes": {"level": "ERROR"},
        "django.request": {"level": "ERROR"},
        "urllib3": {"level": "ERROR"},  # Its warnings quote links, which can hold credentials.
        "waitress.queue": {"level": "ERROR"},
    },
}
