// IndexedDB with promises. `plain` holds the wrapped keys; `sealed` holds only ciphertext.

let opened;

function open() {
  opened ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("causeway-field", 1);
    request.onupgradeneeded = () => {
      for (const name of ["plain", "sealed"]) request.result.createObjectStore(name);
    };
    request.onsuccess = () => {
      request.result.onclose = () => (opened = null);
      resolve(request.result);
    };
    request.onerror = () => {
      opened = null;
      reject(request.error);
    };
  });
  return opened;
}

/** Resolves with the result of the request that `work` returns, once the change is on disk. */
async function transact(store, mode, work) {
  const transaction = (await open()).transaction(store, mode, { durability: "strict" });
  return new Promise((resolve, reject) => {
    let request;
    transaction.oncomplete = () => resolve(request?.result);
    transaction.onabort = () => reject(transaction.error);
    try {
      request = work(transaction.objectStore(store));
    } catch (error) {
      reject(error);
      transaction.abort();
    }
  });
}

export const read = (store, work) => transact(store, "readonly", work);
export const write = (store, work) => transact(store, "readwrite", work);
export const startingWith = (prefix) => IDBKeyRange.bound(prefix, `${prefix}\uffff`);
