// What the browser does by itself: it keeps the keyboard's focus, shows each field's meaning, and
// takes the keys for Undo and Redo.

window.skerry = {
  lastKey: null, // of the field or the button that last had the focus

  // The server has drawn a step again, and with that replaced whatever had the focus.
  afterDrawing(address, wantedKey) {
    const isAnotherStep = location.pathname + location.search !== address;
    history.replaceState(null, "", address);
    if (isAnotherStep) scrollTo(0, 0);
    if (isAnotherStep || wantedKey) document.body.classList.remove("panel-open");
    const key = wantedKey ?? (isAnotherStep ? null : this.lastKey);
    if (key !== null) requestAnimationFrame(() => this.focus(key, wantedKey !== null));
  },

  focus(key, isWanted) {
    const step = document.querySelector(".step");
    const active = document.activeElement;
    if (!isWanted && active !== document.body && active.isConnected) return;
    const all = [...step.querySelectorAll("[data-key]")];
    // A place that is gone, such as a removed row, gives way to the table that it was in.
    for (let near = key; near; near = near.replace(/(^|[.:])[^.:]*$/, "")) {
      const found =
        all.find((one) => one.dataset.key === near) ??
        all.find((one) => one.dataset.key.startsWith(`${near}.`)) ??
        all.find((one) => one.dataset.key.startsWith(`${near}:`));
      if (found) return found.focus({ preventScroll: !isWanted });
    }
    step.focus({ preventScroll: true });
  },
};

addEventListener("focusin", (event) => {
  skerry.lastKey = event.target.dataset.key ?? null;
  const isAField = event.target.matches(".step :is(input, textarea, [role=combobox])");
  const help = document.querySelector(".help");
  if (help) help.textContent = isAField ? (event.target.closest("[title]")?.title ?? "") : "";
});

addEventListener("focusout", () => document.querySelector(".help")?.replaceChildren());

addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (key === "escape") document.body.classList.remove("panel-open");
  if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== "z" && key !== "y")) return;
  if (event.target.closest(".own-undo, .q-dialog")) return; // such a field is not in the project
  event.preventDefault();
  document.querySelector(key === "y" || event.shiftKey ? ".redo" : ".undo").click();
});

// While the server cannot be reached, nothing may be typed, since it would not be saved.
addEventListener("load", () => {
  const popup = document.getElementById("popup");
  popup.firstElementChild.textContent = "Skerry is not running, or cannot be reached.";
  popup.lastElementChild.textContent = "Start it again, and this page goes on from what was saved.";
  new MutationObserver(() => {
    document.querySelector(".workbench").inert = popup.ariaHidden === "false";
  }).observe(popup, { attributeFilter: ["aria-hidden"] });
});

// NiceGUI also resizes a chart that has just been removed, and Plotly objects.
addEventListener("unhandledrejection", (event) => {
  if (event.reason?.message?.startsWith("Resize must be passed")) event.preventDefault();
});
