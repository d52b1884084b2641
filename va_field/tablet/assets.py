"""The files that a tablet keeps, each with the hash by which it knows a whole, current copy."""

import hashlib
import json
from base64 import b64encode
from pathlib import Path

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse

FOLDER = Path(__file__).resolve().parent.parent / "static" / "tablet"


def shell() -> str:
    """The same for everyone: it is rendered without a request, so it can hold nothing personal."""
    return render_to_string("va_field/tablet/shell.html")


def manifest() -> str:
    icons = [
        {"src": static(f"tablet/icon-{side}.png"), "sizes": f"{side}x{side}", "type": "image/png"}
        for side in (192, 512)
    ]
    return json.dumps(
        {
            "name": "Causeway field work",
            "short_name": "Causeway",
            "start_url": reverse("va_field:tablet"),
            "scope": reverse("va_field:tablet"),
            "display": "standalone",
            "background_color": "#f5f7f6",
            "theme_color": "#14605c",
            "icons": icons,
        }
    )


def assets() -> dict[str, bytes]:
    """Everything that the app needs in order to start, by address."""
    names = sorted(f"tablet/{path.name}" for path in FOLDER.glob("[!.]*"))
    return {
        reverse("va_field:tablet"): shell().encode(),
        reverse("va_field:tablet_manifest"): manifest().encode(),
        **{static(name): Path(str(finders.find(name))).read_bytes() for name in names},
    }


def service_worker() -> str:
    """Its text changes whenever an asset does, which is what makes a browser update the app."""
    hashes = {
        url: f"sha256-{b64encode(hashlib.sha256(content).digest()).decode()}"
        for url, content in assets().items()
    }
    listing = json.dumps(hashes, indent=2)
    release = hashlib.sha256(listing.encode()).hexdigest()[:16]
    return render_to_string("va_field/tablet/worker.js", {"assets": listing, "release": release})
