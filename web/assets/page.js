// Comforts only: every page and form works without this script.
"use strict";

const all = (selector) => [...document.querySelectorAll(selector)];
const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

function sendWhenChosen(form) {
  const input = form.querySelector("input[type=file]");
  const progress = form.querySelector(".progress");
  const send = () => {
    const sizes = [...input.files].map((file) => file.size);
    const total = sizes.reduce((sum, size) => sum + size, 0);
    if (sizes.some((size) => size > form.dataset.most) || total > form.dataset.mostInAll) {
      progress.textContent = form.dataset.tooLarge;
      input.value = "";
    } else if (sizes.length) {
      progress.textContent = "Reading…";
      form.submit();
    }
  };
  input.addEventListener("change", send);
  form.addEventListener("dragover", () => form.classList.add("over"));
  form.addEventListener("dragleave", () => form.classList.remove("over"));
  form.addEventListener("drop", (event) => {
    form.classList.remove("over");
    if ([...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory)) {
      progress.textContent = "Open the folder, and drop the files that are in it.";
      return;
    }
    input.files = event.dataTransfer.files;
    send();
  });
  addEventListener("pageshow", () => {
    form.reset();
    progress.textContent = "";
  });
}

function offerCopy(button) {
  const text = document.getElementById(button.dataset.copy);
  const said = button.parentElement.querySelector("[role=status]");
  button.hidden = false;
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text.textContent);
      said.textContent = "Copied.";
    } catch {
      getSelection().selectAllChildren(text);
      said.textContent = "It is selected. Copy it with the keyboard.";
    }
  });
}

// Only the parts that move are replaced, so that the focus stays where it is.
async function followRun() {
  for (;;) {
    await pause(500);
    const answer = await fetch(location.href).catch(() => null);
    if (!answer) {
      document.getElementById("gone").hidden = false;
      return;
    }
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const run = page.getElementById("run");
    if (!run?.hasAttribute("data-running")) {
      location.replace(run?.dataset.next ?? location.pathname + location.search);
      return;
    }
    for (const part of all("[data-live]")) {
      const fresh = run.querySelector(`[data-live="${part.dataset.live}"]`);
      if (fresh && !fresh.isEqualNode(part)) part.replaceChildren(...fresh.childNodes);
    }
  }
}

// A change from elsewhere is shown at once if the user has just come back and has nothing here to lose.
// Otherwise it is only announced.
function watchHome() {
  let hasUnsaved = all("[role=alert], #line-to-send").length > 0;
  addEventListener("input", () => (hasUnsaved = true));
  const look = async (mayReload) => {
    if (document.hidden) return;
    const answer = await fetch("/revision").catch(() => null);
    const isGone = !answer || answer.status === 403;
    const isChanged = !isGone && (await answer.text()) !== document.body.dataset.revision;
    if (isChanged && mayReload && !hasUnsaved) location.reload();
    document.getElementById("gone").hidden = !isGone;
    document.getElementById("changed").hidden = !isChanged;
  };
  addEventListener("focus", () => look(true));
  setInterval(look, 3000, false);
}

// A file that misses its place would otherwise be opened instead of the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => {
    if (event.dataTransfer.types.includes("Files") && event.target.type !== "file") event.preventDefault();
  });
}
all("form.drop").forEach(sendWhenChosen);
all("[data-copy]").forEach(offerCopy);
if (document.querySelector("[data-running]")) followRun();
else if (document.body.dataset.revision) watchHome();
