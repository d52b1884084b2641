import { button, fill, h } from "./dom.js";
import { t } from "./language.js";
import { addPhoto, detach, MAX_FILES, recording, setRemoved, startRecording } from "./media.js";
import { contentOf, filesOf, isRemoved, keptFiles } from "./returned_files.js";
import { blobOf } from "./work.js";

const addresses = new Set();

export function forgetPreviews() {
  for (const address of addresses) URL.revokeObjectURL(address);
  addresses.clear();
}

const isFull = (report) => report.media.length + keptFiles(report).length >= MAX_FILES;

function previewOf(kind, name, content) {
  const preview =
    kind === "audio" ? h("audio", { controls: true, "aria-label": name }) : h("img", { alt: name });
  const instead = (message) => preview.replaceWith(h("p", { class: "hint" }, t(message, name)));
  preview.onerror = () => instead("cannotShow");
  content.then((blob) => {
    if (!blob) return instead("notFetched");
    preview.src = URL.createObjectURL(blob);
    addresses.add(preview.src);
  });
  return preview;
}

/** The files that were sent with a returned report, then those made on this tablet. */
function gallery(question, report, kind) {
  const list = h("ul", { class: "media" });
  const sentEntry = (file, name) => {
    const removed = isRemoved(report, file);
    const toggle = () => {
      setRemoved(report, file, !removed);
      draw();
    };
    return removed
      ? h("li", {}, h("p", { class: "hint" }, t("willBeRemoved", name)), button(t("putBack"), toggle))
      : h("li", {}, previewOf(kind, name, contentOf(report, file)), button(t("remove"), toggle, "danger"));
  };
  const newEntry = (item, name) => {
    const remove = () => {
      if (!confirm(t("confirmRemove", name))) return;
      detach(report, item);
      draw();
    };
    const preview = previewOf(kind, name, blobOf(report, item));
    return h("li", {}, preview, button(t("remove"), remove, "danger"));
  };
  const draw = () => {
    const sent = filesOf(report).filter((file) => file.kind === kind);
    const made = report.media.filter(
      (item) => item.question === question.name && item !== recording?.item,
    );
    fill(
      list,
      sent.map((file, index) => sentEntry(file, t(kind, index + 1))),
      made.map((item, index) => newEntry(item, t(kind, sent.length + index + 1))),
    );
  };
  draw();
  return { list, draw };
}

export function audio({ question, report }) {
  const { list, draw } = gallery(question, report, "audio");
  const trouble = h("p", { class: "problem", role: "alert" });
  const start = button(t("record"), async () => {
    fill(trouble);
    if (isFull(report)) return fill(trouble, t("tooManyFiles", MAX_FILES));
    await startRecording(report, question, () => start.isConnected).catch(() =>
      fill(trouble, t("noMicrophone")),
    );
    follow();
  });
  const follow = async () => {
    if (!recording) return;
    start.disabled = true;
    await recording.stopped;
    start.disabled = false;
    if (start.isConnected) draw();
  };
  follow();
  return [list, start, trouble];
}

export function photos({ question, report }) {
  const { list, draw } = gallery(question, report, "photo");
  const trouble = h("p", { class: "problem", role: "alert" });
  const onchange = async () => {
    const [file] = input.files;
    fill(trouble);
    if (isFull(report)) fill(trouble, t("tooManyFiles", MAX_FILES));
    else if (file) await addPhoto(report, question, file).catch(() => fill(trouble, t("badPhoto")));
    input.value = "";
    draw();
  };
  const input = h("input", {
    type: "file",
    accept: "image/*",
    capture: "environment",
    hidden: true,
    onchange,
  });
  return [list, input, button(t("addPhoto"), () => input.click()), trouble];
}
