// Requests go one after another, each with the revision that this page shows.
import { byId } from "./page.js";

export const board = { state: null, onchange: () => {} };
let queue = Promise.resolve();

// The answer, or nothing once its error is shown.
async function fetched(path, options) {
  try {
    const response = await fetch(path, options);
    const body = await response.json();
    if (response.ok) return body;
    byId("error").textContent = body.error;
  } catch {
    byId("error").textContent = "The board does not answer. Start greenshop serve again, and open its link.";
  }
}

function take(state) {
  board.state = state;
  board.onchange();
}

export async function refresh() {
  const state = await fetched("/api/state");
  if (state) take(state);
}

export function send(action, body = {}, doing = "Working") {
  return (queue = queue.then(async () => {
    const status = byId("status").textContent;
    [byId("error").textContent, byId("status").textContent] = ["", `${doing}…`];
    document.body.classList.add("busy");
    const content = body instanceof FormData ? body : JSON.stringify({ ...body, revision: board.state.revision });
    const answer = await fetched(`/api/${action}`, { method: "POST", body: content });
    document.body.classList.remove("busy");
    byId("status").textContent = status;
    if (answer?.state) take(answer.state);
    return answer;
  }));
}
