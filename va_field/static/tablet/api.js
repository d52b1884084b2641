// The server, as far as it can be believed: a captive portal answers anything with a page.

const ROOT = "/api/v1/field/";
const PATIENCE_MS = 60_000;
// Milliseconds allowed for each byte of a file, which suits a link of 2 kB a second.
const MS_PER_BYTE = 0.5;
const TRY_LATER = [429, 503, 507];

export class Unreachable extends Error {}

export class Refused extends Error {
  constructor(status, body) {
    super(Object.values(body).flat().join(" "));
    Object.assign(this, { status, code: body.code, seconds: body.seconds });
  }
}

/** Too many requests, no database or a full disk: no other request would fare better now. */
export class Busy extends Refused {}

/** With `expect`, the answer is a recording or photo of about that many bytes. */
export async function call(method, path, { token, json, file, expect } = {}) {
  const headers = {
    Accept: "application/json",
    "Content-Type": file ? "application/octet-stream" : "application/json",
  };
  if (token) headers.Authorization = `Bearer ${token}`;
  const abort = new AbortController();
  const bytes = file?.size ?? expect ?? 0;
  const timer = setTimeout(() => abort.abort(), PATIENCE_MS + bytes * MS_PER_BYTE);
  const options = { method, headers, body: file ?? JSON.stringify(json), signal: abort.signal };
  const response = await fetch(ROOT + path, {
    ...options,
    // The browser's cache is not encrypted.
    cache: "no-store",
    credentials: "omit",
    redirect: "error",
  }).catch(() => null);
  const body = await bodyOf(response, expect)?.catch(() => null);
  clearTimeout(timer);
  if (TRY_LATER.includes(response?.status)) throw new Busy(response.status, body ?? {});
  if (response?.status === 413 || response?.status >= 500) throw new Refused(response.status, {});
  if (!body) throw new Unreachable();
  if (!response.ok) throw new Refused(response.status, body);
  return body;
}

function bodyOf(response, expect) {
  if (!(expect && response?.ok)) return response?.json();
  return /^(audio|image)\//.test(response.headers.get("Content-Type")) ? response.blob() : null;
}

/** By this the server knows that an earlier sign-in on this tablet is over. */
function device() {
  try {
    if (!localStorage.getItem("device")) localStorage.setItem("device", crypto.randomUUID());
  } catch {
    // A full disk: the earlier sign-in then lapses by itself.
  }
  return localStorage.getItem("device");
}

export async function signIn(username, password, label, code) {
  const json = { username, password, label, code, device: device() };
  const account = await call("POST", "devices/", { json });
  if (!account.token) throw new Unreachable();
  return { ...account, label };
}

/** Told once, and not waited for: signing out needs no network. */
export function signOut(token) {
  const headers = { Authorization: `Bearer ${token}` };
  const options = { method: "POST", headers, credentials: "omit", keepalive: true };
  fetch(`${ROOT}sign-out/`, options).catch(() => {});
}
