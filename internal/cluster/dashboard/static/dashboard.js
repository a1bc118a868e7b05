// Fetches the overview every second, and says so when there is no answer.
const main = document.querySelector("main");
const gone = document.getElementById("gone");
let answered = new Date();

// Changes only what differs, so that focus, a selection and a click survive.
function patch(old, fresh) {
  const children = [...fresh.childNodes];
  children.forEach((child, k) => {
    const current = old.childNodes[k];
    if (!current) {
      old.append(child);
    } else if (current.cloneNode().isEqualNode(child.cloneNode())) {
      patch(current, child);
    } else {
      current.replaceWith(child);
    }
  });
  while (old.childNodes.length > children.length) old.lastChild.remove();
}

async function refresh() {
  try {
    const response = await fetch("overview", { signal: AbortSignal.timeout(5000) });
    if (!response.ok) throw new Error(response.statusText);
    const fresh = document.createElement("template");
    fresh.innerHTML = await response.text();
    patch(main, fresh.content);
    answered = new Date();
    gone.hidden = true;
  } catch {
    gone.querySelector("time").textContent = answered.toLocaleString();
    gone.hidden = false;
  }
  document.title = gone.hidden ? "cgsweep" : "cgsweep is gone";
  setTimeout(refresh, 1000);
}

setTimeout(refresh, 1000);
