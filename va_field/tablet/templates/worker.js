const PREFIX = "causeway-field-";
const CACHE = PREFIX + "{{ release }}";
const ASSETS = {{ assets|safe }};

// All or nothing, and checked by hash, so neither a captive portal nor half an upgrade is kept.
self.addEventListener("install", (event) => {
  const requests = Object.entries(ASSETS).map(
    ([url, integrity]) => new Request(url, { integrity, cache: "reload" }),
  );
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(requests)));
});

self.addEventListener("activate", (event) => event.waitUntil(takeOver()));

// A new release waits until the app is closed or the interviewer asks for it.
self.addEventListener("message", () => self.skipWaiting());

self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  if (event.request.method !== "GET" || !(pathname in ASSETS)) return;
  const kept = caches.match(pathname, { cacheName: CACHE, ignoreVary: true });
  event.respondWith(kept.then((response) => response ?? fetch(event.request)));
});

async function takeOver() {
  const old = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(old.map((name) => caches.delete(name)));
  await self.clients.claim();
}
