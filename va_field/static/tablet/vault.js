// Encrypted records. A change that cannot be written stays in memory and is tried again.

import { read, startingWith, write } from "./database.js";
import { emit } from "./dom.js";
import { random } from "./keys.js";

const RETRY_MS = 3000;
const DROP = Symbol("drop");
const encoder = new TextEncoder();
const pending = new Map();
let writing = Promise.resolve(true);
let retry;

export let key = null;
export const useKey = (given) => (key = given);
export const hasUnsaved = () => pending.size > 0;

/** Keep a Blob, or anything that JSON holds. Resolves with whether it reached the disk. */
export function save(name, value) {
  pending.set(name, { content: value instanceof Blob ? value : JSON.stringify(value) });
  return flush();
}

/** Remove every record whose name starts with the prefix. */
export function drop(prefix) {
  for (const name of pending.keys()) if (name.startsWith(prefix)) pending.delete(name);
  pending.set(prefix, { content: DROP });
  return flush();
}

/** Changes made in the same turn of the event loop are written in one transaction. */
export const flush = () => (writing = writing.then(writePending));

async function writePending() {
  const batch = [...pending];
  if (!batch.length) return true;
  try {
    const sealed = await Promise.all(
      batch.map(([name, { content }]) => (content === DROP ? DROP : seal(name, content))),
    );
    await write("sealed", (store) =>
      batch.forEach(([name], i) => {
        if (sealed[i] === DROP) store.delete(startingWith(name));
        else store.put(sealed[i], name);
      }),
    );
  } catch {
    clearTimeout(retry);
    retry = setTimeout(flush, RETRY_MS);
    emit("saved", false);
    return false;
  }
  for (const [name, change] of batch) if (pending.get(name) === change) pending.delete(name);
  emit("saved", true);
  return true;
}

const cipher = (name, iv) => ({ name: "AES-GCM", iv, additionalData: encoder.encode(name) });

async function seal(name, content) {
  const bytes = content instanceof Blob ? await content.arrayBuffer() : encoder.encode(content);
  const iv = random(12);
  return { iv, data: await crypto.subtle.encrypt(cipher(name, iv), key, bytes) };
}

export const names = (prefix) => read("sealed", (store) => store.getAllKeys(startingWith(prefix)));

/** The records under a prefix as Blobs, in the order of their names, unsaved ones included. */
export async function parts(prefix) {
  const unsaved = new Map(
    [...pending].filter(([name, { content }]) => name.startsWith(prefix) && content !== DROP),
  );
  const all = [...new Set([...(await names(prefix)), ...unsaved.keys()])].sort();
  return Promise.all(
    all.map(async (name) => {
      if (unsaved.has(name)) return new Blob([unsaved.get(name).content]);
      const { iv, data } = await read("sealed", (store) => store.get(name));
      return new Blob([await crypto.subtle.decrypt(cipher(name, iv), key, data)]);
    }),
  );
}

export const load = async (prefix) =>
  Promise.all((await parts(prefix)).map(async (part) => JSON.parse(await part.text())));

export async function erase() {
  pending.clear();
  await writing;
  for (const name of ["plain", "sealed"]) await write(name, (store) => store.clear());
}
