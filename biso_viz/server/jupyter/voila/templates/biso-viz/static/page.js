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

  let dark = (stored() ??
    (matchMedia("(prefers-color-scheme: dark)").matches && "dark")) ===
    "dark";

  function applyTheme() {
    document.getElementById("bv-dark-theme").media = dark ? "all" : "not all";
    document.documentElement.style.colorScheme = dark ? "dark" : "light";
    document.documentElement.dataset.bisoTheme = dark ? "dark" : "light";
    if (body.dataset.jpThemeLight !== String(!dark)) {
      body.dataset.jpThemeLight = String(!dark);
    }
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
  new MutationObserver(applyTheme).observe(body, {
    attributeFilter: ["data-jp-theme-light"],
  });

  // The token is in a cookie by now, and should not stay on a projector.
  const address = new URL(location.href);
  if (address.searchParams.has("token")) {
    address.searchParams.delete("token");
    history.replaceState(history.state, "", address);
  }

  // Voila would take its own loading page away seconds before the dashboard's widgets are drawn.
  const content = body.classList.contains("bv-dashboard-body")
    ? ".bv-header, .jp-RenderedText"
    : '#rendered_cells:not([style*="display: none"])';
  const loading = new MutationObserver(() => {
    if (!document.querySelector(content)) return;
    document.getElementById("bv-loading").remove();
    loading.disconnect();
  });
  loading.observe(body, {
    subtree: true,
    childList: true,
    attributeFilter: ["style"],
  });

  // A closing page asks for its kernel to end. Jupyter refuses unless the request repeats this
  // cookie, which Voila reads but never sets.
  if (!/\b_xsrf=/.test(document.cookie)) {
    const bytes = [...crypto.getRandomValues(new Uint8Array(16))];
    const secret = bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(
      "",
    );
    const path = body.dataset.baseUrl.replace(/voila\/$/, "");
    document.cookie = `_xsrf=${secret}; path=${path}; samesite=lax`;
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
