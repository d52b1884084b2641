import { button, fill, h } from "./dom.js";
import { t } from "./language.js";
import { addPhoto, detach, MAX_FILES, recording, startRecording } from "./media.js";
import { blobOf } from "./work.js";

const addresses = new Set();

export function forgetPreviews() {
  for (const address of addresses) URL.revokeObjectURL(address);
  addresses.clear();
}

function gallery(question, report) {
  const list = h("ul", { class: "media" });
  const entry = (item, index) => {
    const name = t(item.kind, index + 1);
    const preview =
      item.kind === "audio"
        ? h("audio", { controls: true, "aria-label": name })
        : h("img", { alt: name });
    blobOf(report, item).then((blob) => {
      const address = URL.createObjectURL(blob);
      preview.src = address;
      addresses.add(address);
    });
    const remove = () => {
      if (!confirm(t("confirmRemove", name))) return;
      detach(report, item);
      draw();
    };
    return h("li", {}, preview, button(t("remove"), remove, "danger"));
  };
  const finished = (item) => item.question === question.name && item !== recording?.item;
  const draw = () => fill(list, report.media.filter(finished).map(entry));
  draw();
  return { list, draw };
}

export function audio({ question, report }) {
  const { list, draw } = gallery(question, report);
  const trouble = h("p", { class: "problem", role: "alert" });
  const start = button(t("record"), async () => {
    fill(trouble);
    if (report.media.length >= MAX_FILES) return fill(trouble, t("tooManyFiles", MAX_FILES));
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
  const { list, draw } = gallery(question, report);
  const trouble = h("p", { class: "problem", role: "alert" });
  const onchange = async () => {
    const [file] = input.files;
    fill(trouble);
    if (report.media.length >= MAX_FILES) fill(trouble, t("tooManyFiles", MAX_FILES));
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
