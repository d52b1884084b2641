import en from "./en.js";
import fr from "./fr.js";

export const LANGUAGES = { en, fr };
export let language;

export function setLanguage(code) {
  language = document.documentElement.lang = code in LANGUAGES ? code : "en";
  try {
    localStorage.setItem("language", language);
  } catch {
    // A full disk: the choice then lasts until the app is closed.
  }
}

setLanguage(localStorage.getItem("language") ?? navigator.language.slice(0, 2));

const locale = () => LANGUAGES[language].locale;

/** A message of the interface. */
export const t = (name, value) =>
  (LANGUAGES[language][name] ?? en[name]).replace("{}", () => value);
/** A text of the questionnaire. */
export const say = (text) => text?.[language] ?? text?.en;

export const amount = ({ value, unit }) =>
  value.toLocaleString(locale(), { style: "unit", unit: unit.slice(0, -1), unitDisplay: "long" });
export const monthName = (index) =>
  new Date(2000, index).toLocaleDateString(locale(), { month: "long" });
const PRECISIONS = { 4: { year: "numeric" }, 7: { year: "numeric", month: "long" } };
/** A day, or only a month or a year. */
export const dateText = (day) =>
  new Date(day).toLocaleDateString(locale(), {
    ...(PRECISIONS[day.length] ?? { dateStyle: "medium" }),
    timeZone: "UTC",
  });
export const timeText = (time) =>
  new Date(time).toLocaleString(locale(), { dateStyle: "medium", timeStyle: "short" });
