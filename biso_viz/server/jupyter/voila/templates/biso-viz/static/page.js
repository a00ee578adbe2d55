// What every served page needs before its widgets arrive: the theme, and word of a lost kernel.
(() => {
  const KEY = "biso-viz-theme";
  const body = document.body;

  function stored() {
    try {
      return localStorage.getItem(KEY);
    } catch {
      return null; // Storage may be forbidden.
    }
  }

  let dark = (stored() ?? (matchMedia("(prefers-color-scheme: dark)").matches && "dark")) ===
    "dark";

  function applyTheme() {
    document.getElementById("bv-dark-theme").media = dark ? "all" : "not all";
    document.documentElement.style.colorScheme = dark ? "dark" : "light";
    document.documentElement.dataset.bisoTheme = dark ? "dark" : "light";
    if (body.dataset.jpThemeLight !== String(!dark)) body.dataset.jpThemeLight = String(!dark);
  }

  function switchTheme() {
    dark = !dark;
    applyTheme();
    try {
      localStorage.setItem(KEY, dark ? "dark" : "light");
    } catch {
      // The choice then lasts for this page only.
    }
  }

  applyTheme();
  // Voila announces its own theme once it has started.
  new MutationObserver(applyTheme).observe(body, { attributeFilter: ["data-jp-theme-light"] });

  // The token is in a cookie by now, and should not stay on a projector.
  const address = new URL(location.href);
  if (address.searchParams.has("token")) {
    address.searchParams.delete("token");
    history.replaceState(history.state, "", address);
  }

  // Voila says nothing when its kernel is gone: the controls would just stop answering.
  const lost = document.createElement("div");
  lost.className = "bv-lost";
  lost.role = "alert";
  lost.innerHTML = "This page has lost its connection to Python. <a href=''>Reload it</a>.";
  let warning;
  globalThis.WebSocket = class extends WebSocket {
    constructor(...options) {
      super(...options);
      this.addEventListener("message", () => {
        clearTimeout(warning);
        warning = undefined;
        lost.remove();
      }, { once: true });
      this.addEventListener("close", () => {
        warning ??= setTimeout(() => body.append(lost), 2000);
      });
    }
  };

  globalThis.bisoVizPage = { switchTheme };
})();
