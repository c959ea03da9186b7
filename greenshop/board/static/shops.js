// Bringing a shop: how it was understood, and the questions that it leaves.
import { add, answer, button, byId, list } from "./page.js";
import { accept, dismiss, showPreview } from "./previews.js";
import { board, send } from "./server.js";

async function read(source) {
  const found = await send("read", source, "Reading");
  if (!found) return;
  const panel = answer(found.version ? "How the shop was understood" : "The shop cannot be read yet");
  const actions = add(panel, "p");
  if (found.version && board.state.current?.pick) {
    const keep = async () => showPreview(await send("keep", { version: found.version }, "Planning"));
    button(actions, "Keep the plan for this export", keep, "main");
  }
  if (found.version) button(actions, "Use this shop", () => accept(found.version), board.state.current?.pick ? "" : "main");
  button(actions, "Discard", dismiss);
  list(panel, found.errors, "fault");
  if (source.upload) ask(panel, source, found.choices);
  add(panel, "pre", { textContent: found.account });
  list(panel, found.warnings);
  for (const [textContent, lines] of Object.entries(found.sections)) {
    add(panel, "h3", { textContent });
    list(panel, lines);
  }
}

function ask(panel, source, choices) {
  const form = add(panel, "form", { id: "questions" });
  const lists = Object.entries(choices).map(([heading, meanings]) => {
    const select = add(add(form, "label", { textContent: `“${heading}” means ` }), "select");
    for (const meaning of ["", ...meanings]) select.add(new Option(meaning));
    return () => ["columns", heading, select.value];
  });
  const others = [["columns", "Another column: ", "heading", "meaning"], ["settings", "A setting: ", "start", "2026-03-05 06:00"]];
  const typed = others.map(([kind, textContent, ...hints]) => {
    const label = add(form, "label", { textContent });
    const inputs = hints.map((placeholder) => add(label, "input", { placeholder }));
    return () => [kind, ...inputs.map(({ value }) => value.trim())];
  });
  add(form, "button", { textContent: "Read again, and remember this" });
  form.onsubmit = (event) => {
    event.preventDefault();
    const answers = [...lists, ...typed].map((get) => get()).filter(([, name, value]) => name && value);
    const merged = (kind) => ({ ...source[kind], ...Object.fromEntries(answers.filter(([of]) => of === kind).map(([, ...pair]) => pair)) });
    read({ upload: source.upload, columns: merged("columns"), settings: merged("settings") });
  };
}

async function upload(files) {
  const form = new FormData();
  for (const file of files) form.append("files", file, file.name);
  const stored = await send("upload", form, "Uploading");
  if (stored) read(stored);
}

async function sheetsIn(folder) {
  const entries = await new Promise((done) => folder.createReader().readEntries(done));
  const sheets = entries.filter(({ isFile, name }) => isFile && /\.[ct]sv$/i.test(name));
  return Promise.all(sheets.map((entry) => new Promise((done) => entry.file(done))));
}

export function wireShops() {
  for (const name of board.state.bundled) byId("bundled").add(new Option(name));
  byId("bundled").onchange = ({ target: { value } }) => value && read({ bundled: value });
  byId("files").onchange = ({ target }) => upload([...target.files]).then(() => (target.value = ""));
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", async (event) => {
    event.preventDefault();
    const folder = event.dataTransfer.items[0]?.webkitGetAsEntry();
    upload(folder?.isDirectory ? await sheetsIn(folder) : [...event.dataTransfer.files]);
  });
}
