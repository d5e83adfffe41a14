/* eslint-disable */ // @ts-nocheck
// What every page shares. Text from outside is only ever set through textContent.

/** @type {(id: string) => HTMLElement} */
export const $ = (id) => document.getElementById(id);

export function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

let toastTimer;
export function toast(text) {
  Object.assign($("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), 5000);
}

// Keeps a WebSocket open through restarts of the daemon, and returns a function that sends.
// Each message carries this page's time, which the daemon maps to its own.
export function connect(page, handlers) {
  const all = { error: ({ text }) => toast(text), ...handlers };
  let socket;
  function open() {
    socket = new WebSocket(`${location.origin.replace("http", "ws")}/ws/${page}`);
    socket.binaryType = "arraybuffer";
    socket.onopen = () => all.open?.();
    socket.onmessage = ({ data }) => {
      if (typeof data !== "string") return all.binary?.(data);
      const message = JSON.parse(data);
      all[message.type]?.(message);
    };
    socket.onclose = () => {
      all.close?.();
      setTimeout(open, 1000);
    };
  }
  open();
  return (message) => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify({ t: performance.now() / 1000, ...message }));
}

export function button(text, action, className = "") {
  return Object.assign(element("button", className, text), { onclick: action });
}

// Redraws only on a change, so that a click or the focus is not lost under a new node.
export function draw(container, data, build) {
  const drawn = JSON.stringify(data);
  if (drawn === container.dataset.drawn) return;
  container.dataset.drawn = drawn;
  container.replaceChildren(...build(data));
}
