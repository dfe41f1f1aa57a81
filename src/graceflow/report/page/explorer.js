// The region picker. It unpacks and draws one region at a time, so its speed does not depend on their number.

const data = JSON.parse(byId("water-data").textContent);
const GT_PER_CM_AND_KM2 = 1e-5;
const MISSING = -32768;
const MOST_RANKED = 200;
const PARTS = [
  ["sigma_cm", "total", "Error bar σ", "the one to use: the next three together"],
  ["sigma_noise_cm", "noise", "Noise", "measurement errors that pass the filter"],
  ["sigma_leakage_cm", "leakage", "Leakage", "signal that the filter removes or moves"],
  ["sigma_omission_cm", "omission", "Omission", "signal above the last degree"],
];
const OTHER_ERRORS = [
  ["sigma_formal_cm", "Formal", "the files' own sigmas, filtered"],
  ["sigma_formal_model_cm", "Formal, modelled", "with the correlations of Boergens et al."],
  ["sigma_empirical_spatial_cm", "Empirical, spatial", "each place's scatter about trend and seasons"],
  ["sigma_empirical_temporal_cm", "Empirical, temporal", "each month's scatter over the land"],
  ["error_cm", "Actual error", "estimate less truth"],
];
const RANKED = [
  ["area_km2", "Area (km²)"],
  ["trend_cm_per_year", "Trend (cm/yr)"],
  ["trend_gt_per_year", "Trend (Gt/yr)"],
  ["annual_cm", "Annual amplitude (cm)"],
  ["sigma_cm", "Error bar σ (cm)"],
  ["error_cm", "Actual error (cm)"],
].filter(([name]) => name in data.facts);

const fact = (name, region) => data.facts[name]?.[region] ?? NaN;
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const collator = new Intl.Collator("en", { numeric: true });
const alphabetical = data.names.map((_, index) => index);
alphabetical.sort((a, b) => collator.compare(data.names[a], data.names[b]));
const charts = ["series", "budget"].map((id) => new Chart(byId(id), byId(`${id}-legend`), data.years, data.afterGaps));
const state = { region: 0, matches: alphabetical, curves: {}, unit: "cm", sortBy: "area_km2", direction: -1 };

function unpack(name, region, factor) {
  const { rows, steps } = data.curves[name];
  const view = new DataView(Uint8Array.from(atob(rows[region]), (letter) => letter.charCodeAt(0)).buffer);
  return data.years.map((_, epoch) => {
    const count = view.getInt16(2 * epoch, true);
    return count === MISSING ? NaN : count * steps[region] * factor;
  });
}

function addFact(body, label, value, note = "", style = "") {
  const row = add(body, "tr", { class: style });
  add(add(row, "td", {}, label), "small", {}, note);
  add(row, "td", { class: "number" }, value);
}

function showTerms(region, unit) {
  const body = byId("terms");
  const suffix = unit.toLowerCase();
  body.replaceChildren();
  for (const [name, label, per, peak] of [
    [`trend_${suffix}_per_year`, "Trend", "/yr", ""],
    [`annual_${suffix}`, "Annual amplitude", "", "annual_peak_day"],
    [`semiannual_${suffix}`, "Semi-annual amplitude", "", "semiannual_peak_day"],
  ]) {
    const [value, day] = [fact(name, region), fact(peak, region)];
    const date = new Date(Date.UTC(2001, 0, day));
    const when = date.toLocaleDateString("en-GB", { day: "numeric", month: "long", timeZone: "UTC" });
    const text = `${withSigma(value, fact(`sigma_${name}`, region))} ${unit}${per}`;
    addFact(body, label, Number.isNaN(value) ? "too few epochs" : text, Number.isNaN(day) ? "" : `peaks on ${when}`);
  }
}

function showErrors(region, unit, factor) {
  const body = byId("errors");
  body.replaceChildren();
  for (const [name, label, note] of [...PARTS.map(([name, , ...words]) => [name, ...words]), ...OTHER_ERRORS]) {
    const value = fact(name, region) * factor;
    const style = name === "sigma_cm" || name === "error_cm" ? "strong" : "";
    if (!Number.isNaN(value)) addFact(body, label, `${fixed(value, decimalsFor(value))} ${unit}`, note, style);
  }
  if ("covered" in data.facts) {
    addFact(body, "Truth within ± 1σ", `${fixed(100 * fact("covered", region), 0)} %`, "68 % expected", "strong");
  }
}

function drawCharts() {
  const { curves, unit } = state;
  const lines = [{ label: "Estimate ± 1σ", style: "estimate", values: curves.ewh_cm, sigma: curves.sigma_cm }];
  if (curves.true_cm) lines.push({ label: "Truth of the simulation", style: "truth", values: curves.true_cm });
  charts[0].draw(lines, `${unit === "cm" ? "Water height" : "Mass"} anomaly (${unit})`);
  const parts = PARTS.map(([name, style, label]) => ({ label, style, values: curves[name] }));
  charts[1].draw(parts.filter((part) => part.values), `σ (${unit})`);
}

function markOnMap(region) {
  const shape = data.locator?.regions[region];
  if (!shape) return;
  byId("picked").setAttribute("d", shape.path);
  for (const axis of ["cx", "cy"]) byId("ring").setAttribute(axis, shape[axis]);
  byId("ring").setAttribute("r", fact("area_km2", region) < 3e5 ? 45 : 0);
}

function pick(region) {
  const inMass = byId("unit").value === "gt";
  const factor = inMass ? fact("area_km2", region) * GT_PER_CM_AND_KM2 : 1;
  const area = fact("area_km2", region);
  state.region = region;
  state.unit = inMass ? "Gt" : "cm";
  for (const name in data.curves) state.curves[name] = unpack(name, region, factor);
  byId("region").value = region;
  byId("region-name").textContent = data.names[region];
  byId("region-area").textContent = `${fixed(area, decimalsFor(area))} km²`;
  byId("readout").textContent = "Point at a chart to read its values. Lines break where solutions are missing.";
  drawCharts();
  showTerms(region, state.unit);
  showErrors(region, state.unit, factor);
  markOnMap(region);
}

function readOut(epoch) {
  const { curves, unit } = state;
  const sigma = curves.sigma_cm[epoch];
  const truth = curves.true_cm ? `; truth ${fixed(curves.true_cm[epoch], decimalsFor(sigma))} ${unit}` : "";
  const value = withSigma(curves.ewh_cm[epoch], sigma);
  byId("readout").textContent = `${data.start[epoch]} to ${data.end[epoch]}: ${value} ${unit}${truth}`;
  for (const chart of charts) chart.mark(epoch);
}

function showRanking() {
  const { sortBy, direction, matches } = state;
  const known = (region) => (Number.isNaN(fact(sortBy, region)) ? Infinity : direction * fact(sortBy, region));
  const order = [...matches];
  if (sortBy) order.sort((a, b) => known(a) - known(b) || 0);
  else if (direction < 0) order.reverse();
  const { tHead, tBodies } = byId("ranking");
  for (const header of tHead.rows[0].cells) {
    header.ariaSort = header.dataset.name !== sortBy ? "none" : direction > 0 ? "ascending" : "descending";
  }
  tBodies[0].replaceChildren();
  for (const region of order.slice(0, MOST_RANKED)) {
    const row = add(tBodies[0], "tr");
    add(add(row, "td"), "button", { type: "button" }, data.names[region]).onclick = () => {
      pick(region);
      byId("region").scrollIntoView();
    };
    for (const [name] of RANKED) {
      add(row, "td", { class: "number" }, withSigma(fact(name, region), fact(`sigma_${name}`, region)));
    }
  }
  const shown = Math.min(order.length, MOST_RANKED);
  byId("ranking-count").textContent = shown < data.names.length ? `Showing ${shown} of ${data.names.length}.` : "";
}

function search() {
  const wanted = plain(byId("search").value.trim());
  state.matches = alphabetical.filter((region) => plain(data.names[region]).includes(wanted));
  const options = document.createDocumentFragment();
  for (const region of state.matches) options.append(new Option(data.names[region], region));
  if (!state.matches.length) options.append(new Option("No region matches", state.region));
  byId("region").replaceChildren(options);
  pick(state.matches.includes(state.region) ? state.region : (state.matches[0] ?? state.region));
  showRanking();
}

function download() {
  const names = Object.keys(state.curves);
  const decimals = names.map((name) => decimalsFor(Math.max(...state.curves[name].map((v) => Math.abs(v) || 0)), 4));
  const cell = (value, column) => (Number.isNaN(value) ? "" : value.toFixed(decimals[column]));
  const header = ["start", "end", ...names.map((name) => name.replace(/cm$/, state.unit.toLowerCase()))];
  const rows = data.years.map((_, e) => [data.start[e], data.end[e], ...names.map((n, k) => cell(state.curves[n][e], k))]);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([[header, ...rows].join("\n") + "\n"], { type: "text/csv" }));
  link.download = `water_${data.names[state.region].replace(/[^\p{L}\p{N}]+/gu, "_").slice(0, 60)}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}

function buildLocator(svg) {
  if (!data.locator) return svg.remove();
  svg.setAttribute("viewBox", data.locator.box);
  add(svg, "path", { class: "land", d: data.locator.land });
  // Small regions come last, so that they can be clicked where they lie inside large ones.
  for (const region of [...alphabetical].sort((a, b) => fact("area_km2", b) - fact("area_km2", a))) {
    const shape = add(svg, "path", { class: "shape", d: data.locator.regions[region].path });
    add(shape, "title", {}, data.names[region]);
    shape.onclick = () => {
      state.region = region;
      byId("search").value = "";
      search();
    };
  }
  add(svg, "path", { id: "picked" });
  add(svg, "circle", { id: "ring" });
}

function buildRankingHeader(row) {
  for (const [name, label] of [["", "Region"], ...RANKED]) {
    const header = add(row, "th", { class: name ? "number" : "", "data-name": name });
    add(header, "button", { type: "button" }, label).onclick = () => {
      state.direction = state.sortBy === name ? -state.direction : 1;
      state.sortBy = name;
      showRanking();
    };
  }
}

buildLocator(byId("locator"));
buildRankingHeader(add(byId("ranking").tHead, "tr"));
byId("region").onchange = (event) => pick(Number(event.target.value));
byId("unit").onchange = () => pick(state.region);
byId("search").oninput = search;
byId("download").onclick = download;
for (const chart of charts) chart.svg.onpointermove = (event) => readOut(chart.epochAt(event));
search();
new ResizeObserver(drawCharts).observe(byId("series"));
