// Signing in, choosing a PIN and unlocking.

import { Refused, signIn, signOut, Unreachable } from "./api.js";
import { button, emit, fill, h, labelled } from "./dom.js";
import { newKey, secondsToWait, unwrap, wrap } from "./keys.js";
import { t } from "./language.js";
import * as vault from "./vault.js";
import { countUnsent, keep, openWork, work } from "./work.js";

const input = (name, more) =>
  labelled(
    t(name),
    h("input", { name, required: true, autocomplete: "off", autocapitalize: "none", ...more }),
  );
const password = () => input("password", { type: "password" });
const pin = (name) => input(name, { type: "password", inputmode: "numeric" });
// Shown once the server asks for it.
const codeInput = () =>
  h(
    "div",
    { class: "second-factor", hidden: true },
    input("signInCode", { required: false, maxlength: 40, autocomplete: "one-time-code" }),
  );
const REFUSALS = { code_needed: "codeNeeded", wrong_code: "wrongCode", set_up_needed: "setUpNeeded" };

/** `act` takes the form's values, and returns a message if it cannot go on. */
function form({ title, help, inputs, action, act, more }) {
  const problem = h("p", { class: "problem", role: "alert" });
  const submit = h("button", { class: "primary" }, t(action));
  const onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    fill(problem);
    fill(problem, await act(Object.fromEntries(new FormData(node))).catch(refused));
    submit.disabled = false;
  };
  const refused = (error) => {
    if (error.code === "code_needed") {
      node.querySelector(".second-factor").hidden = false;
      node.elements.signInCode.focus();
    }
    return explain(error);
  };
  const node = h(
    "form",
    { class: "card slim", method: "post", onsubmit },
    h("h1", {}, t(title)),
    help && h("p", {}, help),
    inputs,
    problem,
    h("div", { class: "row spread" }, submit, more),
  );
  return { node, focus: node.querySelector("input") };
}

function explain(error) {
  if (error instanceof Unreachable) return t("needsNetwork");
  if (error.seconds > 90) return t("waitMinutes", Math.ceil(error.seconds / 60));
  if (error.seconds) return t("wait", error.seconds);
  if (error.code in REFUSALS) return t(REFUSALS[error.code], location.origin);
  const known =
    error instanceof Refused && { 400: "wrongPassword", 403: "notInterviewer" }[error.status];
  return known ? t(known) : t("failed", error.message || error.status);
}

export const firstSignIn = () =>
  form({
    title: "signIn",
    help: t("signInHelp"),
    inputs: [
      input("username"),
      password(),
      codeInput(),
      input("label", { required: false, maxlength: 100 }),
    ],
    action: "signIn",
    async act({ username, password, label, signInCode }) {
      const account = await signIn(username.trim(), password, label, signInCode);
      const key = await newKey();
      // Without a PIN, all that can be here is what an unfinished sign-in left.
      await vault.erase();
      await wrap(key, "password", password);
      await openWork(key);
      if (!(await keep("account", account))) return t("saveFailed");
      emit("show", () => choosePin(key));
    },
  });

const choosePin = (key) =>
  form({
    title: "choosePin",
    help: t("pinHelp"),
    inputs: [pin("newPin"), pin("repeatPin")],
    action: "savePin",
    async act({ newPin, repeatPin }) {
      const guessable = /^(.)\1*$/.test(newPin) || "01234567890 9876543210".includes(newPin);
      if (newPin.length < 6 || guessable) return t("weakPin");
      if (newPin !== repeatPin) return t("pinsDiffer");
      await wrap(key, "pin", newPin);
      await enter(key);
    },
  });

async function enter(key) {
  emit("unlocking");
  await openWork(key);
  emit("unlocked");
}

async function attempt(name, secret, wrong, then) {
  const seconds = await secondsToWait();
  if (seconds) return t("wait", seconds);
  const key = await unwrap(name, secret);
  if (!key) return t(wrong);
  await then(key);
}

export const unlock = () =>
  form({
    title: "locked",
    inputs: [pin("pin")],
    action: "unlock",
    act: (given) => attempt("pin", given.pin, "wrongPin", enter),
    more: button(t("forgotPin"), () => emit("show", recover)),
  });

const recover = () =>
  form({
    title: "forgotPin",
    help: t("recoverHelp"),
    inputs: [password()],
    action: "next",
    act: (given) =>
      attempt("password", given.password, "notThatPassword", (key) =>
        emit("show", () => choosePin(key)),
      ),
    more: [
      button(t("back"), () => emit("show", unlock)),
      button(t("handOver"), handOver, "danger"),
    ],
  });

/** The username is not asked for: one interviewer's reports must not be sent as another's. */
export const signInAgain = () => ({
  place: { report: null, depth: 1 },
  ...form({
    title: "signInAgain",
    help: t("signInAs", work.account.username),
    inputs: [password(), codeInput()],
    action: "signIn",
    async act({ password, signInCode }) {
      const { username, label } = work.account;
      await keep("account", await signIn(username, password, label, signInCode));
      await wrap(vault.key, "password", password);
      emit("signedIn");
    },
    more: button(t("back"), () => emit("home")),
  }),
});

export async function handOver() {
  if (await countUnsent()) return alert(t("sendFirst"));
  if (!confirm(t("confirmHandOver"))) return;
  if (work.account?.token) signOut(work.account.token);
  await vault.erase();
  location.reload();
}
