// The figures of a report, which holds plotly.js and their data.
import { gunzip, installPlotly } from "./library.js";
import { currentTheme, followTheme, themed } from "./theme.js";

function unpacked(id) {
  return Uint8Array.from(
    atob(document.getElementById(id).textContent),
    (c) => c.charCodeAt(0),
  );
}

const figures = await gunzip(unpacked("figures")).json();
const plotter = await installPlotly(unpacked("plotly"));

function drawAll() {
  document.querySelectorAll(".bv-figure").forEach((element, k) => {
    const { data, layout } = themed(figures[k], currentTheme());
    const config = {
      displayModeBar: false,
      typesetMath: false,
      responsive: true,
    };
    element.style.height = `${layout.height}px`;
    plotter.react(element, data, layout, config);
  });
}

followTheme(document.body, drawAll, new AbortController().signal);
drawAll();
