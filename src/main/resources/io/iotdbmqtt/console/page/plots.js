// Line plots over time, on uPlot.

import { byId } from './dom.js';
import { dayAndClock, duration, short, time } from './format.js';

const HOUR_MILLIS = 3600e3;
const DAY_SECONDS = 86400;
const LEAST_SECONDS = 10;

/** Read at each drawing, so that a plot follows the change between light and dark. */
const colour = (name) => () => getComputedStyle(document.documentElement).getPropertyValue(name);

function axis(options) {
  const rule = { stroke: colour('--line'), width: 1 };
  return { stroke: colour('--soft'), font: '11px system-ui, sans-serif', grid: rule, ticks: { show: false }, ...options };
}

/** From the data, because uPlot would spread a lone point over years. */
function timeRange(plot) {
  const times = plot.data[0];
  const end = times.at(-1) ?? Date.now() / 1000;
  return [Math.min(times[0] ?? end, end - LEAST_SECONDS), end];
}

function clockLabels(plot, ticks, axisIndex, space, stepSeconds) {
  return ticks.map((seconds) => {
    const [day, clock] = dayAndClock(seconds * 1000);
    if (stepSeconds >= DAY_SECONDS) {
      return day;
    }
    return stepSeconds < 60 ? clock : clock.slice(0, -3);
  });
}

/** With no pointer on the plot, the legend shows the latest value. */
function legendValue(format) {
  return (plot, value, series, pointed) => {
    const shown = pointed === null ? plot.data[series].at(-1) : value;
    return shown === null || shown === undefined ? '–' : format(shown);
  };
}

export function newPlot(id, labels, { format, height = 128, least = 10, range, labelWidth = 52, timeWidth = 80 }) {
  const holder = byId(id);
  const colours = [colour('--accent'), colour('--second')];
  const plot = new uPlot(
    {
      width: holder.clientWidth,
      height,
      padding: [8, 22, 0, 0],
      cursor: { y: false, drag: { x: false } },
      scales: {
        x: { range: timeRange },
        y: { range: range ?? ((self, min, max) => [0, Math.max(least, max * 1.1)]) },
      },
      axes: [
        axis({ size: 24, space: timeWidth, values: clockLabels }),
        axis({ size: labelWidth, space: 28, values: (self, ticks) => ticks.map(format) }),
      ],
      series: [
        { label: 'at', value: legendValue((seconds) => time(seconds * 1000)) },
        ...labels.map((label, at) => ({ label, stroke: colours[at], width: 1.5, value: legendValue(format) })),
      ],
    },
    [[], ...labels.map(() => [])],
    holder,
  );
  new ResizeObserver(() => {
    if (holder.clientWidth > 0) {
      plot.setSize({ width: holder.clientWidth, height });
    }
  }).observe(holder);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => plot.redraw());
  return plot;
}

/** A value between two gaps has no line, so it needs a dot. */
function markLoneValues(plot) {
  plot.series.slice(1).forEach((series) => {
    series.points.filter = (self, at) =>
      self.data[at].flatMap((value, i, all) =>
        value !== null && (all[i - 1] ?? null) === null && (all[i + 1] ?? null) === null ? [i] : []);
    series.points.show = () => false;
  });
}

const plots = [
  [newPlot('plot-throughput', ['messages', 'rows'], { format: short, least: 2 }), ['received', 'rows']],
  [newPlot('plot-backlog', ['messages'], { format: short }), ['backlog']],
  [newPlot('plot-latency', ['mean', 'slowest'], { format: duration }), ['meanMillis', 'maxMillis']],
];
plots.forEach(([plot]) => markLoneValues(plot));

let samples = [];

export const lastSampleMillis = () => samples.at(-1)?.millis ?? 0;

export function addSamples(added) {
  if (added.length === 0) {
    return;
  }
  const since = added.at(-1).millis - HOUR_MILLIS;
  samples = samples.filter(({ millis }) => millis > since && millis < added[0].millis).concat(added);
  const seconds = samples.map((sample) => sample.millis / 1000);
  for (const [plot, keys] of plots) {
    plot.setData([seconds, ...keys.map((key) => samples.map((sample) => sample[key]))]);
  }
}
