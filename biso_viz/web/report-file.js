// The figures of a report, which holds plotly.js and their data.
import { embedded, gunzip, installPlotly } from "./library.js";
import { currentTheme, followTheme, themed } from "./theme.js";

const figures = await gunzip(embedded("figures")).json();
const plotter = await installPlotly(embedded("plotly"));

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
